#include "daemon/connections.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_CONNECTIONS = 256 };

#define CUT_CONFIRM_S 1.0

enum state { UNUSED, REQUESTED, CONNECTED, CUT, USER_CUT, PENDING };

struct entry {
    struct tk_connection connection;
    enum state state;
    bool by_rig;    /* the rig will request it again, so it is never PENDING */
    bool requested; /* in this round */
    bool physical;
    double cut_s;
};

struct tk_connections {
    pthread_mutex_t lock;
    struct entry entries[MAX_CONNECTIONS];
};

struct tk_connections *tk_connections_new(void)
{
    struct tk_connections *connections = calloc(1, sizeof *connections);
    if (connections)
        pthread_mutex_init(&connections->lock, NULL);
    return connections;
}

void tk_connections_free(struct tk_connections *connections)
{
    if (connections)
        pthread_mutex_destroy(&connections->lock);
    free(connections);
}

/* A new entry is UNUSED. Null if there is no room. */
static struct entry *find(struct tk_connections *connections, const char *own, const char *peer)
{
    struct entry *spare = NULL;
    for (struct entry *entry = connections->entries; entry < connections->entries + MAX_CONNECTIONS;
         entry++) {
        if (entry->state == UNUSED)
            spare = spare ? spare : entry;
        else if (strcmp(entry->connection.own, own) == 0 &&
                 strcmp(entry->connection.peer, peer) == 0)
            return entry;
    }
    if (spare) {
        *spare = (struct entry){.state = UNUSED};
        snprintf(spare->connection.own, sizeof spare->connection.own, "%s", own);
        snprintf(spare->connection.peer, sizeof spare->connection.peer, "%s", peer);
    }
    return spare;
}

void tk_connections_connected(struct tk_connections *connections, const char *own, const char *peer,
                              bool physical)
{
    pthread_mutex_lock(&connections->lock);
    struct entry *entry = find(connections, own, peer);
    if (entry) {
        entry->state = CONNECTED;
        entry->physical = physical;
    }
    pthread_mutex_unlock(&connections->lock);
}

void tk_connections_disconnected(struct tk_connections *connections, const char *own,
                                 const char *peer, double now_s)
{
    pthread_mutex_lock(&connections->lock);
    struct entry *entry = find(connections, own, peer);
    if (entry && entry->state == CONNECTED) {
        entry->state = CUT;
        entry->cut_s = now_s;
    }
    pthread_mutex_unlock(&connections->lock);
}

/* Hardware ports are reconnected when they return. A program that exits makes its own connections
 * when it next runs. */
void tk_connections_peer_left(struct tk_connections *connections, const char *peer)
{
    pthread_mutex_lock(&connections->lock);
    for (struct entry *entry = connections->entries; entry < connections->entries + MAX_CONNECTIONS;
         entry++) {
        if (entry->state == UNUSED || strcmp(entry->connection.peer, peer) != 0)
            continue;
        if (!entry->physical)
            entry->state = UNUSED;
        else if (entry->state != USER_CUT)
            entry->state = entry->by_rig ? UNUSED : PENDING;
    }
    pthread_mutex_unlock(&connections->lock);
}

void tk_connections_confirm_cuts(struct tk_connections *connections, double now_s)
{
    pthread_mutex_lock(&connections->lock);
    for (struct entry *entry = connections->entries; entry < connections->entries + MAX_CONNECTIONS;
         entry++) {
        if (entry->state == CUT && now_s - entry->cut_s > CUT_CONFIRM_S)
            entry->state = entry->by_rig ? USER_CUT : UNUSED;
    }
    pthread_mutex_unlock(&connections->lock);
}

void tk_connections_server_left(struct tk_connections *connections)
{
    pthread_mutex_lock(&connections->lock);
    for (struct entry *entry = connections->entries; entry < connections->entries + MAX_CONNECTIONS;
         entry++) {
        if (entry->state == UNUSED || entry->state == USER_CUT)
            continue;
        bool ended = entry->state == CUT && !entry->physical;
        entry->state = entry->by_rig || ended ? UNUSED : PENDING;
    }
    pthread_mutex_unlock(&connections->lock);
}

bool tk_connections_request(struct tk_connections *connections, const char *own, const char *peer)
{
    pthread_mutex_lock(&connections->lock);
    struct entry *entry = find(connections, own, peer);
    bool wanted = !entry || entry->state == UNUSED || entry->state == REQUESTED;
    if (entry)
        entry->requested = true;
    if (entry && wanted) {
        entry->state = REQUESTED;
        entry->by_rig = true;
    }
    pthread_mutex_unlock(&connections->lock);
    return wanted;
}

bool tk_connections_next_pending(struct tk_connections *connections, int *cursor,
                                 struct tk_connection *connection)
{
    pthread_mutex_lock(&connections->lock);
    while (*cursor < MAX_CONNECTIONS && connections->entries[*cursor].state != PENDING)
        ++*cursor;
    bool found = *cursor < MAX_CONNECTIONS;
    if (found)
        *connection = connections->entries[(*cursor)++].connection;
    pthread_mutex_unlock(&connections->lock);
    return found;
}

void tk_connections_begin_requests(struct tk_connections *connections)
{
    pthread_mutex_lock(&connections->lock);
    for (int i = 0; i < MAX_CONNECTIONS; i++)
        connections->entries[i].requested = false;
    pthread_mutex_unlock(&connections->lock);
}

bool tk_connections_take_unrequested(struct tk_connections *connections,
                                     struct tk_connection *connection)
{
    bool found = false;
    pthread_mutex_lock(&connections->lock);
    for (int i = 0; i < MAX_CONNECTIONS && !found; i++) {
        struct entry *entry = &connections->entries[i];
        found = entry->by_rig && !entry->requested &&
                (entry->state == REQUESTED || entry->state == CONNECTED || entry->state == CUT);
        if (found) {
            *connection = entry->connection;
            entry->state = UNUSED;
        }
    }
    pthread_mutex_unlock(&connections->lock);
    return found;
}

bool tk_connections_next_edit(struct tk_connections *connections, int *cursor,
                              struct tk_connection *connection, bool *cut)
{
    bool found = false;
    pthread_mutex_lock(&connections->lock);
    while (*cursor < MAX_CONNECTIONS && !found) {
        const struct entry *entry = &connections->entries[(*cursor)++];
        *cut = entry->state == USER_CUT;
        found = *cut || (!entry->by_rig && (entry->state == CONNECTED || entry->state == PENDING));
        if (found)
            *connection = entry->connection;
    }
    pthread_mutex_unlock(&connections->lock);
    return found;
}

void tk_connections_restore_edit(struct tk_connections *connections, const char *own,
                                 const char *peer, bool cut)
{
    pthread_mutex_lock(&connections->lock);
    struct entry *entry = find(connections, own, peer);
    if (entry) {
        entry->state = cut ? USER_CUT : PENDING;
        entry->by_rig = entry->physical = cut;
    }
    pthread_mutex_unlock(&connections->lock);
}
