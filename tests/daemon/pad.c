/* A JACK client with the port pad:out. It plays a file of raw floats once for each line that it
 * reads, and answers when that has ended. */
#include <jack/jack.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

enum { MOST_FRAMES = 1 << 19 };

static float samples[MOST_FRAMES];
static size_t length;
static atomic_size_t left;

static int process(jack_nframes_t frames, void *port)
{
    float *out = jack_port_get_buffer(port, frames);
    for (jack_nframes_t i = 0; i < frames; i++)
        out[i] = left > 0 ? samples[length - left--] : 0;
    return 0;
}

int main(int argc, char **argv)
{
    FILE *file = argc == 2 ? fopen(argv[1], "rb") : NULL;
    if (!file)
        return 2;
    length = fread(samples, sizeof *samples, MOST_FRAMES, file);
    fclose(file);
    jack_client_t *client = jack_client_open("pad", JackNoStartServer, NULL);
    if (!client)
        return 1;
    jack_set_process_callback(
        client, process,
        jack_port_register(client, "out", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0));
    jack_activate(client);
    for (char line[16]; fgets(line, sizeof line, stdin);) {
        for (left = length; left > 0;)
            usleep(5000);
        puts("played");
        fflush(stdout);
    }
    return jack_client_close(client);
}
