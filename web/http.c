/* One request on each connection: checked and read here, answered by a worker, and sent from here.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "web/routes.h"
#include "web/server_internal.h"

enum { CHUNK_BYTES = 32768, BODY_S = 60, WORK_S = 60, LINGER_S = 2 };

#define COOKIE "tucket_token="

/* Empty if it is absent. False if it does not fit. */
static bool copy_header(struct lws *wsi, enum lws_token_indexes which, char *text, int size)
{
    *text = '\0';
    return lws_hdr_copy(wsi, text, size, which) >= 0;
}

static int write_head(struct tk_web_connection *connection, const struct tk_response_head *head)
{
    char buffer[LWS_PRE + 1536], *text = buffer + LWS_PRE;
    int size = snprintf(text, sizeof buffer - LWS_PRE,
                        "HTTP/1.1 %d %s\r\nContent-Type: %s\r\nContent-Length: %zu\r\n%s"
                        "Connection: close\r\nCache-Control: no-store\r\n"
                        "X-Content-Type-Options: nosniff\r\n"
                        "Cross-Origin-Resource-Policy: same-origin\r\n"
                        "Content-Security-Policy: default-src 'self'; connect-src 'self' ws://%s; "
                        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n\r\n",
                        head->status, head->status == 200 ? "OK" : "Not served", head->type,
                        head->size, head->headers, connection->host);
    return lws_write(connection->wsi, (unsigned char *)text, size, LWS_WRITE_HTTP_HEADERS);
}

static int refuse(struct tk_web *web, struct tk_web_connection *connection, int status,
                  const char *why)
{
    char buffer[LWS_PRE + 256];
    struct tk_response_head head = {.status = status, .type = TK_PLAIN_TEXT};
    head.size = snprintf(buffer + LWS_PRE, sizeof buffer - LWS_PRE, "%s", why);
    if (write_head(connection, &head) >= 0)
        lws_write(connection->wsi, (unsigned char *)buffer + LWS_PRE, head.size,
                  LWS_WRITE_HTTP_FINAL);
    if (status != 401 && status != 404)
        tk_web_log_refusal(web, &connection->peer.ip, why);
    connection->phase = TK_ANSWERED;
    connection->deadline_s = web->now_s + LINGER_S;
    return -1;
}

static int check_caller(struct tk_web *web, struct tk_web_connection *connection)
{
    char host[sizeof connection->host], origin[sizeof host + 8], cookies[TK_MAX_HEADER_BYTES];
    *connection->host = '\0';
    if (!copy_header(connection->wsi, WSI_TOKEN_HOST, host, sizeof host) ||
        !tk_admission_knows_host(&web->admission, host))
        return refuse(web, connection, 403,
                      "that is not this machine's name; use its address, or see hosts in [web]");
    memcpy(connection->host, host, sizeof host);
    if (!copy_header(connection->wsi, WSI_TOKEN_ORIGIN, origin, sizeof origin) ||
        !tk_origin_is_own(origin, host))
        return refuse(web, connection, 403, "the request comes from another site's page");
    copy_header(connection->wsi, WSI_TOKEN_HTTP_COOKIE, cookies, sizeof cookies);
    const char *cookie = strstr(cookies, COOKIE);
    memset(connection->token, 0, sizeof connection->token);
    snprintf(connection->token, sizeof connection->token, "%.*s", TK_TOKEN_LENGTH,
             cookie ? cookie + strlen(COOKIE) : "");
    return 0;
}

int tk_http_confirm_upgrade(struct tk_web *web, struct tk_web_connection *connection,
                            const char *to)
{
    if (connection->phase != TK_READING_HEAD || check_caller(web, connection) < 0)
        return -1;
    if (strcasecmp(to, "websocket") != 0)
        return refuse(web, connection, 400, "only a WebSocket is to be had");
    if (tk_websocket_count(web) >= TK_MAX_WEBSOCKETS)
        return refuse(web, connection, 503, "too many pages are open");
    return 0;
}

static int refuse_for_no_pin(struct tk_web *web, struct tk_web_connection *connection)
{
    return refuse(web, connection, 403,
                  "From another machine this needs a PIN, and none is set: see pin in [web]");
}

static int unlock(struct tk_web *web, struct tk_web_connection *connection)
{
    struct tk_exchange *exchange = connection->exchange;
    char token[TK_TOKEN_LENGTH + 1];
    enum tk_guess guess = tk_admission_guess(&web->admission, &connection->peer.ip, exchange->body,
                                             web->now_s, token);
    if (guess == TK_GUESS_NO_PIN)
        return refuse_for_no_pin(web, connection);
    if (guess == TK_GUESS_RATIONED)
        return refuse(web, connection, 429, "Too many wrong PINs. Wait a minute.");
    if (guess == TK_GUESS_WRONG)
        return refuse(web, connection, 403, "That is not the PIN.");
    tk_answer_done(exchange);
    snprintf(exchange->head.headers, sizeof exchange->head.headers,
             "Set-Cookie: " COOKIE "%s; Path=/; Max-Age=%d; HttpOnly; SameSite=Strict\r\n", token,
             TK_TOKEN_LIFE_S);
    exchange->answered = true;
    return 0;
}

static int start_work(struct tk_web *web, struct tk_web_connection *connection)
{
    const struct tk_route_entry *route = connection->exchange->route;
    connection->phase = TK_WORKING;
    connection->deadline_s = web->now_s + WORK_S;
    if (!route->answer)
        return unlock(web, connection);
    if (!tk_web_workers_add(web->workers, connection->exchange))
        return refuse(web, connection, 503, "too much is being asked at once");
    return 0;
}

static bool copy_arguments(struct lws *wsi, struct tk_exchange *exchange)
{
    int i = 0;
    for (; lws_hdr_fragment_length(wsi, WSI_TOKEN_HTTP_URI_ARGS, i) > 0; i++)
        if (i == TK_MAX_ARGUMENTS ||
            lws_hdr_copy_fragment(wsi, exchange->arguments[i], sizeof exchange->arguments[i],
                                  WSI_TOKEN_HTTP_URI_ARGS, i) < 0)
            return false;
    return true;
}

int tk_http_begin(struct tk_web *web, struct tk_web_connection *connection, const char *path)
{
    struct lws *wsi = connection->wsi;
    if (connection->phase != TK_READING_HEAD || check_caller(web, connection) < 0)
        return -1;
    bool post = lws_hdr_total_length(wsi, WSI_TOKEN_POST_URI) > 0;
    if (!post && lws_hdr_total_length(wsi, WSI_TOKEN_GET_URI) == 0)
        return refuse(web, connection, 405, "only GET and POST are served");
    const struct tk_route_entry *route = tk_route_find(path, post);
    if (!route)
        return refuse(web, connection, 404, "there is no such thing");
    bool trusted =
        tk_admission_trusts(&web->admission, &connection->peer.ip, connection->token, web->now_s);
    if (!route->open_to_guests && !trusted)
        return *web->admission.web.pin ? refuse(web, connection, 401, "This needs the PIN.")
                                       : refuse_for_no_pin(web, connection);

    char length[24], accept[TK_MAX_HEADER_BYTES];
    if (!copy_header(wsi, WSI_TOKEN_HTTP_CONTENT_LENGTH, length, sizeof length) ||
        length[strspn(length, "0123456789")] || (post && !*length))
        return refuse(web, connection, 411, "a body needs a Content-Length");
    unsigned long long size = strtoull(length, NULL, 10);
    if (size > route->most_bytes)
        return refuse(web, connection, 413, "That is too large.");
    struct tk_exchange *exchange = connection->exchange = tk_exchange_new(size);
    if (!exchange)
        return refuse(web, connection, 503, "out of memory");
    if (strlen(path) >= sizeof exchange->path || !copy_arguments(wsi, exchange))
        return refuse(web, connection, 414, "the address is too long");
    snprintf(exchange->path, sizeof exchange->path, "%s", path);
    copy_header(wsi, WSI_TOKEN_HTTP_ACCEPT, accept, sizeof accept);
    exchange->accepts_html = strstr(accept, "text/html");
    exchange->route = route;
    exchange->host = &web->host;
    exchange->stopping = &web->stopping;

    lws_set_timeout(wsi, NO_PENDING_TIMEOUT, 0);
    connection->phase = TK_READING_BODY;
    connection->deadline_s = web->now_s + (trusted ? BODY_S : LINGER_S);
    connection->done_bytes = 0;
    return size ? 0 : start_work(web, connection);
}

int tk_http_read(struct tk_web *web, struct tk_web_connection *connection, const void *bytes,
                 size_t size)
{
    struct tk_exchange *exchange = connection->exchange;
    if (connection->phase != TK_READING_BODY || size == 0)
        return 0;
    if (size > exchange->body_size - connection->done_bytes)
        return -1;
    memcpy(exchange->body + connection->done_bytes, bytes, size);
    connection->done_bytes += size;
    return connection->done_bytes < exchange->body_size ? 0 : start_work(web, connection);
}

void tk_http_poll(struct tk_web *web, struct tk_web_connection *connection)
{
    if (connection->phase != TK_WORKING || !connection->exchange->answered)
        return;
    connection->phase = TK_ANSWERING;
    connection->deadline_s = web->now_s + TK_STALL_S;
    connection->done_bytes = 0;
    connection->head_sent = false;
    lws_set_timeout(connection->wsi, NO_PENDING_TIMEOUT, 0);
    lws_callback_on_writable(connection->wsi);
}

static int write_chunk(struct tk_web_connection *connection)
{
    const struct tk_exchange *exchange = connection->exchange;
    unsigned char buffer[LWS_PRE + CHUNK_BYTES], *chunk = buffer + LWS_PRE;
    size_t left = exchange->head.size - connection->done_bytes;
    ssize_t size = left < CHUNK_BYTES ? (ssize_t)left : CHUNK_BYTES;
    if (exchange->file < 0)
        memcpy(chunk, exchange->answer + connection->done_bytes, size);
    else if ((size = pread(exchange->file, chunk, size, (off_t)connection->done_bytes)) <= 0)
        return -1;
    connection->done_bytes += size;
    return lws_write(connection->wsi, chunk, size, LWS_WRITE_HTTP);
}

int tk_http_write(struct tk_web *web, struct tk_web_connection *connection)
{
    if (connection->phase != TK_ANSWERING)
        return 0;
    const struct tk_response_head *head = &connection->exchange->head;
    if (connection->head_sent && connection->done_bytes == head->size) {
        connection->phase = TK_ANSWERED;
        return -1;
    }
    if ((connection->head_sent ? write_chunk(connection) : write_head(connection, head)) < 0)
        return -1;
    connection->head_sent = true;
    connection->deadline_s = web->now_s + TK_STALL_S;
    lws_callback_on_writable(connection->wsi);
    return 0;
}
