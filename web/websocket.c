/* A WebSocket is one client of the OSC server. Binary messages are OSC packets, and text messages
 * are OSCQuery's commands. */
#include <stdlib.h>
#include <string.h>

#include "engine/base/hash.h"
#include "web/server_internal.h"

/* The rate limit counts a message as one, and one more for each of these bytes. */
enum { COST_BYTES = 64, BURST = 6000, PER_SECOND = 4000 };

enum { WRITES_AT_A_TIME = 256, TOUCH_EVERY_S = 60 };

int tk_websocket_count(const struct tk_web *web)
{
    int count = 0;
    for (int i = 0; i < TK_MAX_WEB_CONNECTIONS; i++)
        count += web->connections[i].websocket != NULL;
    return count;
}

int tk_websocket_open(struct tk_web *web, struct tk_web_connection *connection)
{
    struct tk_websocket *websocket = calloc(1, sizeof *websocket);
    if (!websocket)
        return -1;
    web->last_link = web->last_link % UINT32_MAX + 1;
    websocket->link = web->last_link;
    connection->deadline_s = INFINITY; /* pings take over */
    connection->phase = TK_ANSWERED;
    pthread_mutex_lock(&web->lock);
    connection->websocket = websocket;
    pthread_mutex_unlock(&web->lock);
    return 0;
}

static struct tk_peer peer_of(const struct tk_web *web, const struct tk_web_connection *connection)
{
    struct tk_peer peer = connection->peer;
    peer.guest = !tk_admission_trusts(&web->admission, &peer.ip, connection->token, web->now_s);
    peer.ip.link = connection->websocket->link;
    return peer;
}

void tk_websocket_close(struct tk_web *web, struct tk_web_connection *connection)
{
    struct tk_websocket *websocket = connection->websocket;
    if (!websocket)
        return;
    struct tk_peer peer = peer_of(web, connection);
    web->host.disconnect(web->host.self, &peer.ip);
    pthread_mutex_lock(&web->lock);
    connection->websocket = NULL;
    pthread_mutex_unlock(&web->lock);
    connection->deadline_s = web->now_s + 1;
    free(websocket);
}

static void send_for(struct tk_web *web, struct tk_web_connection *connection, const char *address)
{
    _Alignas(8) char packet[64];
    struct tk_peer peer = peer_of(web, connection);
    size_t size = tk_packet_write(&(struct tk_message){.address = address}, packet, sizeof packet);
    web->host.receive(web->host.self, packet, size, &peer);
}

/* Its index, or the count if it is not listened to. */
static int find_listened(const struct tk_websocket *websocket, const char *address, uint64_t *hash)
{
    *hash = tk_hash(TK_HASH_START, address, strlen(address));
    int index = 0;
    while (index < websocket->listened_count && websocket->listened[index] != *hash)
        index++;
    return index;
}

static void obey(struct tk_web *web, struct tk_web_connection *connection, const cJSON *order)
{
    struct tk_websocket *websocket = connection->websocket;
    const char *command = cJSON_GetStringValue(cJSON_GetObjectItem(order, "COMMAND"));
    const char *address = cJSON_GetStringValue(cJSON_GetObjectItem(order, "DATA"));
    if (!command || !address)
        return;
    uint64_t hash;
    int index = find_listened(websocket, address, &hash);
    bool known = index < websocket->listened_count;
    if (strcmp(command, "IGNORE") == 0 && known) {
        websocket->listened[index] = websocket->listened[--websocket->listened_count];
    } else if (strcmp(command, "LISTEN") == 0 && !known && index < TK_MAX_LISTENED) {
        websocket->listened[websocket->listened_count++] = hash;
        websocket->selective = true;
        send_for(web, connection, "/tucket/sync");
    }
}

int tk_websocket_read(struct tk_web *web, struct tk_web_connection *connection, const void *bytes,
                      size_t size)
{
    struct tk_websocket *websocket = connection->websocket;
    if (!websocket)
        return -1;
    bool too_large = size > sizeof websocket->message - websocket->received;
    if (too_large || !tk_token_bucket_spend(&websocket->rate_limit, 1 + (double)size / COST_BYTES,
                                            BURST, PER_SECOND, web->now_s)) {
        tk_web_log_refusal(web, &connection->peer.ip, "its WebSocket sends too much");
        lws_close_reason(connection->wsi,
                         too_large ? LWS_CLOSE_STATUS_MESSAGE_TOO_LARGE
                                   : LWS_CLOSE_STATUS_POLICY_VIOLATION,
                         NULL, 0);
        tk_websocket_close(web, connection);
        return -1;
    }
    if (size)
        memcpy(websocket->message + websocket->received, bytes, size);
    websocket->received += size;
    if (!lws_is_final_fragment(connection->wsi))
        return 0;
    if (lws_frame_is_binary(connection->wsi)) {
        struct tk_peer peer = peer_of(web, connection);
        web->host.receive(web->host.self, websocket->message, websocket->received, &peer);
    } else {
        cJSON *order = cJSON_ParseWithLength(websocket->message, websocket->received);
        obey(web, connection, order);
        cJSON_Delete(order);
    }
    websocket->received = 0;
    return 0;
}

bool tk_web_send(struct tk_web *web, uint32_t link, const void *packet, size_t size)
{
    bool has_room = true;
    uint32_t length = (uint32_t)size;
    pthread_mutex_lock(&web->lock);
    for (int i = 0; i < TK_MAX_WEB_CONNECTIONS && size <= TK_MAX_WEBSOCKET_MESSAGE; i++) {
        struct tk_websocket *to = web->connections[i].websocket;
        if (!to || to->link != link)
            continue;
        has_room = sizeof length + size <= sizeof to->outbox - to->queued;
        if (has_room) {
            memcpy(to->outbox + to->queued, &length, sizeof length);
            memcpy(to->outbox + to->queued + sizeof length, packet, size);
            to->queued += sizeof length + size;
        }
    }
    pthread_mutex_unlock(&web->lock);
    return has_room;
}

/* Returns its size, or 0 if there is none. */
static size_t take_packet(struct tk_web *web, struct tk_websocket *websocket, void *packet)
{
    uint32_t size = 0;
    pthread_mutex_lock(&web->lock);
    if (websocket->queued) {
        memcpy(&size, websocket->outbox, sizeof size);
        memcpy(packet, websocket->outbox + sizeof size, size);
        websocket->queued -= sizeof size + size;
        memmove(websocket->outbox, websocket->outbox + sizeof size + size, websocket->queued);
    }
    pthread_mutex_unlock(&web->lock);
    return size;
}

static bool is_wanted(const struct tk_websocket *websocket, const char *address)
{
    return !websocket->selective || strcmp(address, "/tucket/error") == 0 ||
           find_listened(websocket, address, &(uint64_t){0}) < websocket->listened_count;
}

int tk_websocket_write(struct tk_web *web, struct tk_web_connection *connection)
{
    static const char news[] = "{\"COMMAND\":\"PATH_CHANGED\",\"DATA\":\"/\"}";
    struct tk_websocket *websocket = connection->websocket;
    unsigned char buffer[LWS_PRE + TK_MAX_WEBSOCKET_MESSAGE], *packet = buffer + LWS_PRE;
    if (websocket && websocket->rig_changed) {
        websocket->rig_changed = false;
        memcpy(packet, news, sizeof news);
        return lws_write(connection->wsi, packet, strlen(news), LWS_WRITE_TEXT) < 0 ? -1 : 0;
    }
    for (int i = 0; websocket && i < WRITES_AT_A_TIME && !lws_send_pipe_choked(connection->wsi);
         i++) {
        size_t size = take_packet(web, websocket, packet);
        if (size == 0)
            break;
        if (is_wanted(websocket, (const char *)packet) &&
            lws_write(connection->wsi, packet, size, LWS_WRITE_BINARY) < 0)
            return -1;
    }
    return 0;
}

void tk_websocket_poll(struct tk_web *web, struct tk_web_connection *connection)
{
    struct tk_websocket *websocket = connection->websocket;
    if (websocket->selective && web->now_s > websocket->touched_s + TOUCH_EVERY_S) {
        websocket->touched_s =
            web->now_s; /* or the OSC server would forget one that only listens */
        send_for(web, connection, "/ping");
    }
    pthread_mutex_lock(&web->lock);
    bool due = websocket->queued || websocket->rig_changed;
    pthread_mutex_unlock(&web->lock);
    if (due)
        lws_callback_on_writable(connection->wsi);
}
