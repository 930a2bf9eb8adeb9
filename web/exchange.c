#include "web/exchange.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

struct tk_exchange *tk_exchange_new(size_t body_size)
{
    struct tk_exchange *exchange = calloc(1, sizeof *exchange + body_size + 1);
    if (!exchange)
        return NULL;
    exchange->references = 1;
    exchange->head = (struct tk_response_head){.status = 503, .type = TK_PLAIN_TEXT};
    exchange->file = -1;
    exchange->body_size = body_size;
    return exchange;
}

void tk_exchange_release(struct tk_exchange *exchange)
{
    if (!exchange || atomic_fetch_sub(&exchange->references, 1) > 1)
        return;
    if (exchange->file >= 0)
        close(exchange->file);
    free(exchange->answer);
    free(exchange);
}

const char *tk_exchange_argument(const struct tk_exchange *exchange, const char *name)
{
    size_t length = strlen(name);
    for (int i = 0; i < TK_MAX_ARGUMENTS; i++)
        if (strncmp(exchange->arguments[i], name, length) == 0 &&
            exchange->arguments[i][length] == '=')
            return exchange->arguments[i] + length + 1;
    return "";
}

void tk_answer_bytes(struct tk_exchange *exchange, const char *type, char *bytes, size_t size)
{
    free(exchange->answer);
    exchange->answer = bytes;
    exchange->head = (struct tk_response_head){
        .status = bytes ? 200 : 503, .type = type, .size = bytes ? size : 0};
}

void tk_answer_json(struct tk_exchange *exchange, cJSON *item)
{
    char *text = item ? cJSON_PrintUnformatted(item) : NULL;
    cJSON_Delete(item);
    tk_answer_bytes(exchange, TK_JSON_TEXT, text, text ? strlen(text) : 0);
}

void tk_answer_file(struct tk_exchange *exchange, const char *type, int descriptor)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) {
        close(descriptor);
        tk_answer_failure(exchange, 404, "That is not a file.");
        return;
    }
    exchange->file = descriptor;
    exchange->head = (struct tk_response_head){.status = 200, .type = type, .size = status.st_size};
}

void tk_answer_done(struct tk_exchange *exchange)
{
    tk_answer_json(exchange, cJSON_CreateObject());
}

void tk_answer_failure(struct tk_exchange *exchange, int status, const char *why)
{
    tk_answer_bytes(exchange, TK_PLAIN_TEXT, strdup(why), strlen(why));
    exchange->head.status = status;
}

/* RFC 8187, with every byte escaped, so that no name can end the header. */
void tk_answer_as_download(struct tk_exchange *exchange, const char *name)
{
    char escaped[3 * TK_MAX_TITLE + 1] = "";
    for (size_t i = 0; name[i] && i < TK_MAX_TITLE; i++)
        snprintf(escaped + 3 * i, 4, "%%%02X", (unsigned char)name[i]);
    if (exchange->head.status == 200)
        snprintf(exchange->head.headers, sizeof exchange->head.headers,
                 "Content-Disposition: attachment; filename*=UTF-8''%s\r\n", escaped);
}

bool tk_exchange_view(struct tk_exchange *exchange, struct tk_web_view *view)
{
    bool taken = exchange->host->take_view(exchange->host->self, view);
    if (!taken)
        tk_answer_failure(exchange, 503, "out of memory");
    return taken;
}

cJSON *tk_json_append_object(cJSON *array)
{
    cJSON *object = cJSON_CreateObject();
    if (cJSON_AddItemToArray(array, object))
        return object;
    cJSON_Delete(object);
    return NULL;
}

void tk_json_append(cJSON *array, cJSON *item)
{
    if (!cJSON_AddItemToArray(array, item))
        cJSON_Delete(item);
}

double tk_web_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
