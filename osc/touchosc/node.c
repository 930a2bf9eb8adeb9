#include "osc/touchosc/node.h"

#include <assert.h>
#include <stdlib.h>

#include "engine/base/memory.h"

struct tk_layout *tk_layout_new(int width, int height)
{
    struct tk_layout *layout = calloc(1, sizeof *layout);
    if (layout)
        layout->root = (struct tk_node){
            .layout = layout, .frame = {0, 0, width, height}, .background = true, .text = "tucket"};
    return layout;
}

static void free_children(struct tk_node *parent)
{
    for (struct tk_node *node = parent->first, *next; node; node = next) {
        next = node->next;
        free_children(node);
        free(node);
    }
}

void tk_layout_free(struct tk_layout *layout)
{
    if (layout)
        free_children(&layout->root);
    free(layout);
}

struct tk_node *tk_node_add(struct tk_node *parent, enum tk_node_type type, struct tk_frame frame,
                            uint32_t colour, const char *text)
{
    struct tk_layout *layout = parent->layout;
    struct tk_node *node = layout->failed ? NULL : malloc(sizeof *node);
    if (node) {
        *(parent->last ? &parent->last->next : &parent->first) = node;
        parent->last = node;
    } else {
        layout->failed = true;
        node = &layout->spare;
    }
    bool control = type >= TK_NODE_BUTTON;
    *node = (struct tk_node){.layout = layout,
                             .parent = parent,
                             .serial = ++layout->count,
                             .type = type,
                             .frame = frame,
                             .colour = colour,
                             .background = control || type == TK_NODE_BOX,
                             .outline = control,
                             .interactive = control || type == TK_NODE_PAGER};
    snprintf(node->text, sizeof node->text, "%s", text);
    return node;
}

struct tk_osc_binding *tk_node_bind(struct tk_node *node, const char *address,
                                    enum tk_trigger sends, bool receives)
{
    assert(node->binding_count < TK_COUNT(node->bindings));
    struct tk_osc_binding *binding = &node->bindings[node->binding_count++];
    *binding = (struct tk_osc_binding){.sends = sends, .receives = receives};
    snprintf(binding->address, sizeof binding->address, "%s", address);
    return binding;
}

void tk_osc_binding_add_value(struct tk_osc_binding *binding, const char *value, float least,
                              float most)
{
    assert(binding->argument_count < TK_COUNT(binding->arguments));
    binding->arguments[binding->argument_count++] =
        (struct tk_argument){.value = value, .least = least, .most = most, .whole = false};
}

void tk_osc_binding_add_constant(struct tk_osc_binding *binding, float constant)
{
    tk_osc_binding_add_value(binding, NULL, constant, constant);
}
