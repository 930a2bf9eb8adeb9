/* The .tosc format, version 3: one zlib stream of XML. Its maker publishes no specification, so
 * the order of elements and the properties of each type follow files that the editor saved. */
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "osc/touchosc/layout.h"
#include "osc/xml.h"

/* A finger that is held still sends nothing, so the daemon needs this to tell it from a tablet that
 * has left the network. */
static const char heartbeat_script[] = "local last = nil\n"
                                       "function update()\n"
                                       "  local now = getMillis()\n"
                                       "  if last == nil then\n"
                                       "    sendOSC('/tucket/sync')\n"
                                       "  end\n"
                                       "  if last == nil or now - last >= 500 then\n"
                                       "    last = now\n"
                                       "    sendOSC('/tucket/heartbeat')\n"
                                       "  end\n"
                                       "end\n";

static const char *const type_names[] = {
    [TK_NODE_GROUP] = "GROUP", [TK_NODE_PAGER] = "PAGER", [TK_NODE_PAGE] = "GROUP",
    [TK_NODE_BOX] = "BOX",     [TK_NODE_LABEL] = "LABEL", [TK_NODE_BUTTON] = "BUTTON",
    [TK_NODE_FADER] = "FADER", [TK_NODE_XY] = "XY",       [TK_NODE_RADIO] = "RADIO"};

enum { MAX_PROPERTIES = 32, ALIGN_LEFT = 1, ALIGN_CENTRE = 2, RECTANGLE = 1, CIRCLE = 2 };

struct property {
    const char *key; /* null after the last */
    char type;       /* b, i and f are numbers; c a colour; s the text; r the node's frame */
    long number;
    const char *text;
};

static int by_key(const void *a, const void *b)
{
    return strcmp(((const struct property *)a)->key, ((const struct property *)b)->key);
}

static int append(struct property *list, int count, const struct property *more)
{
    while (more->key)
        list[count++] = *more++;
    return count;
}

#define ADD(...) count = append(list, count, (const struct property[]){__VA_ARGS__, {0}})
#define IS(key_, type_, number_)                                  \
    {                                                             \
        .key = (key_), .type = (type_), .number = (long)(number_) \
    }
#define SAYS(key_, text_)                           \
    {                                               \
        .key = (key_), .type = 's', .text = (text_) \
    }

static int own_properties(const struct tk_node *node, struct property *list, int count)
{
    bool grid = node->steps > 0;
    int steps = grid ? node->steps : 2;
    switch (node->type) {
    case TK_NODE_PAGER:
        ADD(IS("tabLabels", 'b', 1), IS("tabbar", 'b', 1), IS("tabbarDoubleTap", 'b', 0),
            IS("tabbarSize", 'i', node->steps), IS("textSizeOff", 'i', node->text_size),
            IS("textSizeOn", 'i', node->text_size));
        break;
    case TK_NODE_PAGE:
        ADD(IS("tabColorOff", 'c', TK_TAB_OFF), IS("tabColorOn", 'c', node->colour),
            SAYS("tabLabel", node->text), IS("textColorOff", 'c', node->colour),
            IS("textColorOn", 'c', TK_BLACK));
        break;
    case TK_NODE_LABEL:
        ADD(IS("font", 'i', 0), IS("textAlignH", 'i', node->flush_left ? ALIGN_LEFT : ALIGN_CENTRE),
            IS("textAlignV", 'i', ALIGN_CENTRE), IS("textClip", 'b', 1),
            IS("textColor", 'c', node->colour), IS("textLength", 'i', 0),
            IS("textSize", 'i', node->text_size));
        break;
    case TK_NODE_BUTTON:
        ADD(IS("buttonType", 'i', 0), IS("press", 'b', 1), IS("release", 'b', 1),
            IS("valuePosition", 'b', node->by_position));
        break;
    case TK_NODE_FADER:
        ADD(IS("bar", 'b', 1), IS("barDisplay", 'i', 0), IS("cursor", 'b', node->interactive),
            IS("cursorDisplay", 'i', 0), IS("grid", 'b', grid), IS("gridSteps", 'i', steps),
            IS("response", 'i', node->relative), IS("responseFactor", 'i', 100));
        break;
    case TK_NODE_XY:
        ADD(IS("cursor", 'b', 1), IS("cursorDisplay", 'i', 0), IS("gridStepsX", 'i', steps),
            IS("gridStepsY", 'i', steps), IS("gridX", 'b', grid), IS("gridY", 'b', grid),
            IS("lines", 'b', 1), IS("linesDisplay", 'i', 0), IS("lockX", 'b', 0),
            IS("lockY", 'b', 0), IS("response", 'i', 0), IS("responseFactor", 'i', 100));
        break;
    case TK_NODE_RADIO:
        ADD(IS("radioType", 'i', 0), IS("steps", 'i', node->steps));
        break;
    case TK_NODE_GROUP:
    case TK_NODE_BOX:
        break;
    }
    return count;
}

static int list_properties(const struct tk_node *node, struct property *list)
{
    int count = 0;
    bool container = node->type <= TK_NODE_PAGE;
    ADD(IS("background", 'b', node->background), IS("color", 'c', node->colour),
        IS("cornerRadius", 'f', container ? 1 : TK_CORNER_RADIUS), IS("frame", 'r', 0),
        IS("grabFocus", 'b', !container && !node->glides),
        IS("interactive", 'b', node->interactive), IS("locked", 'b', 0), SAYS("name", node->text),
        IS("orientation", 'i', node->orientation), IS("outline", 'b', node->outline),
        IS("outlineStyle", 'i', 0), IS("pointerPriority", 'i', 0),
        IS("shape", 'i', node->round ? CIRCLE : RECTANGLE), IS("visible", 'b', 1));
    if (!node->parent)
        ADD(SAYS("script", heartbeat_script));
    count = own_properties(node, list, count);
    qsort(list, count, sizeof *list, by_key);
    return count;
}

static void write_element(FILE *to, const char *tag, const char *text)
{
    fprintf(to, "<%s>", tag);
    tk_xml_cdata(to, text);
    fprintf(to, "</%s>", tag);
}

static void write_property(FILE *to, const struct tk_node *node, const struct property *property)
{
    fprintf(to, "<property type='%c'>", property->type);
    write_element(to, "key", property->key);
    fputs("<value>", to);
    long number = property->number;
    if (property->type == 's')
        tk_xml_cdata(to, property->text);
    else if (property->type == 'r')
        fprintf(to, "<x>%d</x><y>%d</y><w>%d</w><h>%d</h>", node->frame.x, node->frame.y,
                node->frame.w, node->frame.h);
    else if (property->type == 'c')
        fprintf(to, "<r>%.3g</r><g>%.3g</g><b>%.3g</b><a>1</a>", (double)(number >> 16) / 255,
                (double)(number >> 8 & 255) / 255, (double)(number & 255) / 255);
    else
        fprintf(to, "%ld", number);
    fputs("</value></property>", to);
}

static void write_value(FILE *to, const char *key, const char *initial)
{
    fputs("<value>", to);
    write_element(to, "key", key);
    fprintf(to, "<locked>0</locked><lockedDefaultCurrent>%d</lockedDefaultCurrent>",
            strcmp(key, "text") == 0);
    write_element(to, "default", initial);
    fputs("<defaultPull>0</defaultPull></value>", to);
}

static const char *number_text(float number, char text[32])
{
    snprintf(text, 32, "%g", number);
    return text;
}

static void write_values(FILE *to, const struct tk_node *node)
{
    char text[32];
    fputs("<values>", to);
    if (node->type == TK_NODE_PAGER)
        write_value(to, "page", "0");
    if (node->type == TK_NODE_LABEL)
        write_value(to, "text", node->text);
    write_value(to, "touch", "false");
    if (node->type >= TK_NODE_BUTTON)
        write_value(to, "x", number_text(node->x, text));
    if (node->type == TK_NODE_XY)
        write_value(to, "y", number_text(node->y, text));
    fputs("</values>", to);
}

static void write_trigger(FILE *to, const char *value, const char *condition)
{
    fputs("<trigger>", to);
    write_element(to, "var", value);
    fprintf(to, "<condition>%s</condition></trigger>", condition);
}

static void write_triggers(FILE *to, const struct tk_node *node, enum tk_trigger trigger)
{
    fputs("<triggers>", to);
    if (trigger == TK_ON_LIFT)
        write_trigger(to, "touch", "FALL");
    else
        write_trigger(to, node->type == TK_NODE_LABEL ? "text" : "x",
                      trigger == TK_ON_PRESS ? "RISE" : "ANY");
    if (trigger == TK_ON_CHANGE && node->type == TK_NODE_XY)
        write_trigger(to, "y", "ANY");
    fputs("</triggers>", to);
}

static void write_source(FILE *to, const char *type, const char *conversion, const char *value,
                         float least, float most)
{
    fprintf(to, "<type>%s</type><conversion>%s</conversion>", type, conversion);
    write_element(to, "value", value);
    fprintf(to, "<scaleMin>%g</scaleMin><scaleMax>%g</scaleMax>", least, most);
}

static void write_constant(FILE *to, float constant)
{
    char text[32];
    write_source(to, "CONSTANT", "FLOAT", number_text(constant, text), 0, 1);
}

static void write_argument(FILE *to, const struct tk_argument *argument)
{
    const char *conversion = argument->whole ? "INTEGER" : "FLOAT";
    fputs("<partial>", to);
    if (argument->value)
        write_source(to, "VALUE", strcmp(argument->value, "text") == 0 ? "STRING" : conversion,
                     argument->value, argument->least, argument->most);
    else
        write_constant(to, argument->least);
    fputs("</partial>", to);
}

static void write_wire(FILE *to, const struct tk_node *node, const struct tk_osc_binding *binding)
{
    fprintf(to,
            "<osc><enabled>1</enabled><send>%d</send><receive>%d</receive><feedback>0</feedback>"
            "<connections>11111</connections>",
            binding->sends != TK_NEVER, binding->receives);
    write_triggers(to, node, binding->sends);
    fputs("<path><partial>", to);
    write_source(to, "CONSTANT", "STRING", binding->address, 0, 1);
    fputs("</partial></path><arguments>", to);
    for (int i = 0; i < binding->argument_count; i++)
        write_argument(to, &binding->arguments[i]);
    fputs("</arguments></osc>", to);
}

static void write_id(FILE *to, const struct tk_node *node)
{
    fprintf(to, "%08x-7cce-4000-8000-7475636b6574", (unsigned)node->serial);
}

/* A message from the node to itself. TouchOSC's own spring, defaultPull, would also pull back the
 * values that feedback brings, and so fight another player's breath. */
static void write_spring(FILE *to, const struct tk_node *node)
{
    fputs("<local><enabled>1</enabled>", to);
    write_triggers(to, node, TK_ON_LIFT);
    write_constant(to, *node->springs == 'x' ? node->x : node->y);
    fputs("<dstType>VALUE</dstType>", to);
    write_element(to, "dstVar", node->springs);
    fputs("<dstID><![CDATA[", to);
    write_id(to, node);
    fputs("]]></dstID></local>", to);
}

static void write_node(FILE *to, const struct tk_node *node)
{
    fputs("<node ID='", to);
    write_id(to, node);
    fprintf(to, "' type='%s'><properties>", type_names[node->type]);
    struct property properties[MAX_PROPERTIES];
    for (int i = 0, count = list_properties(node, properties); i < count; i++)
        write_property(to, node, &properties[i]);
    fputs("</properties>", to);
    write_values(to, node);
    if (node->binding_count) {
        fputs("<messages>", to);
        for (int i = 0; i < node->binding_count; i++)
            write_wire(to, node, &node->bindings[i]);
        if (node->springs)
            write_spring(to, node);
        fputs("</messages>", to);
    }
    if (node->first) {
        fputs("<children>", to);
        for (const struct tk_node *child = node->first; child; child = child->next)
            write_node(to, child);
        fputs("</children>", to);
    }
    fputs("</node>", to);
}

bool tk_layout_write_tosc(const struct tk_layout *layout, FILE *to)
{
    char *xml = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&xml, &size);
    if (!memory)
        return false;
    fputs("<?xml version='1.0' encoding='UTF-8'?><lexml version='3'>", memory);
    write_node(memory, &layout->root);
    fputs("</lexml>", memory);
    bool whole = !ferror(memory);
    whole &= fclose(memory) == 0;

    uLongf packed_size = compressBound(size);
    Bytef *packed = whole ? malloc(packed_size) : NULL;
    whole = packed && compress(packed, &packed_size, (const Bytef *)xml, size) == Z_OK;
    if (whole)
        fwrite(packed, 1, packed_size, to);
    free(packed);
    free(xml);
    return whole;
}
