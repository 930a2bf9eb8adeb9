/* Working out a chart: for each note a fingering, then the slide, then the lips. */
#include <math.h>

#include "engine/brass/bore/air.h"
#include "engine/brass/player/chart.h"
#include "engine/brass/player/harmonic_balance.h"
#include "engine/dsp/units.h"

enum { LOWEST_NOTE = 21, HIGHEST_NOTE = 108, BEYOND_RANGE = 7, MOST_TRIES = 3 };
enum { LOWEST_PEDAL = 28, HIGHEST_PEDAL = 35 }; /* those that low brass parts ask for */

/* Of the partials' spacing, from the lips' resonance up to the note. */
static const double lip_detuning = 0.18;
static const double wanted_lag = 0.3; /* radians; with less, the lips are barely fed */

struct solver {
    const struct tk_series *series;
    const struct tk_transfer *transfer;
    const struct tk_player_settings *settings;
    double hz;
    struct tk_fingering fingering;
    double flow_scale; /* the share of the usual flow that the lips pass */
};

/* Choosing a fingering */

struct choice {
    int partial;
    unsigned valves;
    float slide_m;
    float cost;
};

static struct tk_fingering fingering_of(unsigned valves, float slide_m)
{
    struct tk_fingering fingering = {.slide_m = slide_m};
    for (int i = 0; i < TK_MAX_VALVES; i++)
        fingering.valves[i] = (float)(valves >> i & 1);
    return fingering;
}

static bool played_by_slide(const struct tk_series *series)
{
    return series->travel_m - series->home_m > 0.3f * series->length_m;
}

/* Players take the shortest tube that is in tune as it stands. They shun the partials that lie
 * between the notes of the scale, and the third valve without the first or second. A trombonist
 * keeps the valve for what the slide cannot reach. */
static struct choice rate_fingering(const struct tk_series *series, float hz, int partial,
                                    unsigned valves)
{
    struct tk_fingering at_home = fingering_of(valves, series->home_m);
    float length_m =
        series->length_m + tk_series_added_for(series, partial, hz / TK_PITCH_OVER_RESONANCE);
    float drawn_m = length_m - series->length_m - tk_series_added(series, &at_home);
    float drawn = TK_SEMITONES_PER_NEPER * drawn_m / length_m; /* semitones */
    float slide_m = series->home_m + drawn_m;
    float beyond = tk_series_overtravel(series, slide_m, length_m);

    bool between = partial == 7 || partial == 11 || partial == 13 || partial == 14;

    float cost = 12 * log2f(length_m / series->length_m) + (valves == 4 ? 1.5f : 0);
    if (played_by_slide(series))
        cost += (drawn < -0.23f ? 6 - 6 * drawn : 0) + (valves ? 1 : 0) +
                (drawn_m > 0.45f * series->length_m ? 2 : 0); /* beyond seventh position */
    else
        cost += (drawn < 0 ? -5 : 3.5f) * drawn + (between ? 3 : 0) + (drawn < -0.7f ? 8 : 0);
    cost += (partial == 1 ? 10 : 0) + 30 * beyond;
    return (struct choice){.partial = partial,
                           .valves = valves,
                           .slide_m = slide_m,
                           .cost = beyond > 0.7f ? INFINITY : cost};
}

/* The cheapest that costs more than `floor`. */
static struct choice choose(const struct tk_series *series, float hz, float floor)
{
    struct choice best = {.cost = INFINITY};
    for (int partial = series->lowest; partial <= series->highest; partial++) {
        if (tk_series_added_for(series, partial, hz) < -0.3f * series->length_m)
            continue;
        for (unsigned valves = 0; valves < 1U << series->valve_count; valves++) {
            struct choice choice = rate_fingering(series, hz, partial, valves);
            if (choice.cost < best.cost && choice.cost > floor)
                best = choice;
        }
        if (best.cost < 12 * log2f(1 + tk_series_added_for(series, partial, hz) / series->length_m))
            break; /* higher partials need more tube than that */
    }
    return best;
}

/* Tuning the slide */

/* Added tube x turns the reflection from beyond it by t = exp(-2 i k x), and the impedance at the
 * lips is then here + swing (t - 1) / (1 + c t). It is largest about where t comes nearest to the
 * pole, which is when c t is real and negative. */
struct resonance {
    double from_m, wavenumber; /* x is counted from there */
    double complex here, swing, c;
    double slide_m, half_width_m; /* of the peak */
    double impedance;
};

static double complex impedance_at(const struct solver *solver, double slide_m, double hz)
{
    struct tk_fingering fingering = solver->fingering;
    fingering.slide_m = (float)slide_m;
    return tk_transfer_at(solver->transfer, &fingering, hz).impedance;
}

/* From three positions of the slide. */
static struct resonance find_resonance(const struct solver *solver, double near_m)
{
    double wavenumber = 2 * M_PI * solver->hz / solver->series->speed_m_s;
    double travel_m = solver->series->travel_m;
    double step_m = fmin(0.15 / wavenumber, travel_m / 2);
    double from_m = fmin(fmax(near_m, step_m), travel_m - step_m);
    double complex here = impedance_at(solver, from_m, solver->hz);
    if (step_m * wavenumber < 0.01)
        return (struct resonance){.slide_m = near_m,
                                  .half_width_m = 0.012 * solver->series->length_m,
                                  .impedance = cabs(here)};
    double complex t = cexp(CMPLX(0, -2 * wavenumber * step_m));
    double complex rise = (impedance_at(solver, from_m + step_m, solver->hz) - here) / (t - 1);
    double complex fall =
        (impedance_at(solver, from_m - step_m, solver->hz) - here) / (conj(t) - 1);
    double complex c = (fall - rise) / (rise * t - fall * conj(t)), swing = rise * (1 + c * t);
    double turn = carg(-c), size = fmin(cabs(c), 0.98);
    double complex top = cexp(CMPLX(0, -turn));
    return (struct resonance){
        .from_m = from_m,
        .wavenumber = wavenumber,
        .here = here,
        .swing = swing,
        .c = c,
        .slide_m = from_m + turn / (2 * wavenumber),
        .half_width_m = (1 - size) / sqrt(size) / (2 * wavenumber),
        .impedance = cabs(here + swing * (top - 1) / (1 + c * top)),
    };
}

/* A mute only changes that reflection, so solving for t with the muted impedance gives the slide's
 * correction. */
static void tune_mutes(struct tk_chart_note *note, struct solver solver,
                       const struct resonance *open)
{
    solver.fingering.plunger = 1;
    for (int mute = TK_MUTE_STRAIGHT; mute <= TK_MUTE_PLUNGER && open->wavenumber > 0; mute++) {
        solver.fingering.mute = (enum tk_mute)mute;
        double complex change = impedance_at(&solver, open->from_m, solver.hz) - open->here;
        double complex t = (open->swing + change) / (open->swing - open->c * change);
        double correction_m = carg(t) / (2 * open->wavenumber), most_m = 0.06 * note->length_m;
        note->mute_m[mute] = (float)fmin(fmax(correction_m, -most_m), most_m);
    }
}

/* The effective length L, for which adding dx lowers the note by dx / L: f (dZ/df) / (dZ/dx). */
static float measure_length(const struct solver *solver, double complex here, float guess_m)
{
    double slide_m = solver->fingering.slide_m;
    double step_m = (slide_m < solver->series->travel_m / 2 ? 1e-3 : -1e-3) * guess_m;
    double complex by_slide = (impedance_at(solver, slide_m + step_m, solver->hz) - here) / step_m;
    double complex by_hz = (impedance_at(solver, slide_m, solver->hz * 1.001) - here) / 1e-3;
    return fminf(fmaxf((float)creal(by_hz / by_slide), 0.5f * guess_m), 2.5f * guess_m);
}

/* Setting the lips */

/* Low notes take more air, which shuts the lips as sharply in their longer period. */
static double flow_for(const struct solver *solver, const struct tk_chart_note *note,
                       double loudness)
{
    const struct tk_player_settings *settings = solver->settings;
    double periods = fmax(solver->hz * note->round_trip_s, 1.5);
    return solver->flow_scale * settings->soft_flow *
           pow(settings->loud_flow / settings->soft_flow, loudness) * sqrt(5 / periods);
}

/* With y = A cos(w t) and p P in the mouthpiece, the lips' equation (5.1) is
 * 1 - (w0 / w)^2 - i damping = drive p. The drive is chosen so that the lips' own resonance lies a
 * fixed share of the way down to the next partial, which cannot then take over. Returns the least
 * angle by which the pressure lags the opening; that lag is what feeds the lips. */
static double set_lips(struct tk_chart_note *note, const struct solver *solver, double impedance)
{
    double complex impedances[TK_BALANCE_HARMONICS];
    double radiated[TK_BALANCE_HARMONICS];
    double periods = solver->hz * note->round_trip_s;
    for (int k = 0; k < TK_BALANCE_HARMONICS; k++) {
        double hz = solver->hz * (k + 1);
        if (k >= 4 && periods * k > 32) { /* the bell reflects no more, and the cup takes it all */
            impedances[k] = impedances[k - 1] * k / (k + 1);
            radiated[k] = radiated[k - 1] / 2;
            continue;
        }
        struct tk_response response = tk_transfer_at(solver->transfer, &solver->fingering, hz);
        impedances[k] = response.impedance;
        radiated[k] = creal(response.bell * conj(response.bell)) *
                      tk_bell_beam_power(solver->settings->beam, hz);
    }

    const struct tk_player_settings *settings = solver->settings;
    struct tk_balance balance;
    tk_balance_start(&balance, impedances);
    double least_lag = M_PI;
    for (int i = 0; i < TK_CHART_DYNAMICS; i++) {
        double loudness = (double)i / (TK_CHART_DYNAMICS - 1);
        double flow = flow_for(solver, note, loudness);
        double gap = settings->soft_gap + loudness * (settings->loud_gap - settings->soft_gap);
        tk_balance_solve(&balance, flow / impedance, gap);
        double complex pressure = tk_balance_pressure(&balance, 1);
        double drive = 2 * lip_detuning / fmax(periods, 1.5) / fmax(cabs(pressure), 0.05);
        double power = 1e-12;
        for (int k = 0; k < TK_BALANCE_HARMONICS; k++) {
            double complex harmonic = tk_balance_flow(&balance, k + 1);
            power += radiated[k] * creal(harmonic * conj(harmonic)) / 2;
        }
        note->lips[i] =
            (struct tk_lip_setting){.conductance = (float)(flow / impedance),
                                    .gap = (float)gap,
                                    .drive = (float)drive,
                                    .stiffening = (float)(drive * creal(pressure)),
                                    .damping = (float)fmax(-drive * cimag(pressure), 1e-3),
                                    .gain = (float)(1 / sqrt(power))};
        least_lag = fmin(least_lag, -carg(pressure));
    }
    note->length_m = measure_length(solver, impedances[0], note->length_m);
    return least_lag;
}

static bool try_choice(struct tk_chart_note *note, struct solver solver, struct choice choice)
{
    const struct tk_series *series = solver.series;
    solver.fingering = fingering_of(choice.valves, choice.slide_m);
    float added_m = tk_series_added(series, &solver.fingering);
    *note = (struct tk_chart_note){.partial = choice.partial,
                                   .valves = choice.valves,
                                   .hz = (float)solver.hz,
                                   .length_m = series->length_m + added_m,
                                   .round_trip_s = tk_series_round_trip(series, added_m)};
    struct resonance resonance =
        find_resonance(&solver, choice.slide_m - (TK_PITCH_OVER_RESONANCE - 1) * note->length_m);
    double half_width_m = fmin(resonance.half_width_m, 0.04 * note->length_m);
    double slide_m = resonance.slide_m + (0.4 + 0.08 * flow_for(&solver, note, 1)) * half_width_m;

    /* A very sharp resonance would build too slowly, so its flow is that of a typical one. */
    double usual_m = 0.01 * note->length_m * fmax(1, 2.5 / (solver.hz * note->round_trip_s));
    double impedance = resonance.impedance * fmin(fmax(half_width_m / usual_m, 0.27), 1);
    for (int round = 0; round < MOST_TRIES; round++) {
        /* Lips can pull a note well above its resonance, but not below. */
        if (!(slide_m >= -1.5 * half_width_m && slide_m <= series->travel_m + 0.3 * half_width_m))
            return false;
        slide_m = fmin(fmax(slide_m, 0), series->travel_m);
        note->slide_m = solver.fingering.slide_m = (float)slide_m;
        double lag_shortfall = wanted_lag - set_lips(note, &solver, impedance);
        if (lag_shortfall < (round == MOST_TRIES - 1 ? 0.22 : 0.06 + 0.04 * round)) {
            tune_mutes(note, solver, &resonance);
            return true;
        }
        slide_m += fmin(6 * lag_shortfall, 1.5) * half_width_m;
    }
    return false;
}

static bool try_fingerings(struct tk_chart_note *note, const struct solver *solver)
{
    struct choice choice = {.cost = -INFINITY};
    for (int i = 0; i < MOST_TRIES; i++) {
        choice = choose(solver->series, (float)solver->hz, choice.cost);
        if (!choice.partial)
            break;
        if (try_choice(note, *solver, choice))
            return true;
    }
    return false;
}

/* If upper resonances leave too little phase lag, it tries again with less flow, which weakens the
 * harmonics. */
static bool solve_note(struct tk_chart_note *note, struct solver solver)
{
    for (int i = 0; i < 3; i++) {
        note->lips[0].drive = 0;
        if (try_fingerings(note, &solver))
            return true;
        if (note->lips[0].drive == 0) /* it was the slide that failed, before any lips were set */
            break;
        solver.flow_scale /= 3;
    }
    *note = (struct tk_chart_note){0};
    return false;
}

/* A pedal note has no resonance of its own. It is fingered as the second partial an octave up, and
 * its harmonics stand on that one and those above. */
static bool solve_pedal(struct tk_chart_note *note, const struct tk_chart_note *above,
                        struct solver solver)
{
    if (above->partial != 2)
        return false;
    solver.fingering = fingering_of(above->valves, above->slide_m);
    struct tk_chart_note pedal = *above;
    pedal.partial = 1;
    pedal.hz = (float)solver.hz;
    double impedance = flow_for(&solver, above, 0) / above->lips[0].conductance;
    solver.flow_scale = 1.5;
    if (set_lips(&pedal, &solver, impedance) < 0.08)
        return false;
    pedal.length_m = above->length_m;
    *note = pedal;
    return true;
}

static void make_unsupported(struct tk_chart *chart, struct solver solver)
{
    chart->unsupported = true;
    chart->lowest = chart->lowest_resonant = 55;
    chart->highest = 67;
    solver.fingering = fingering_of(0, chart->series.home_m);
    for (int i = chart->lowest; i <= chart->highest; i++) {
        struct tk_chart_note *note = &chart->notes[i];
        solver.hz = tk_note_to_hzf((float)i);
        *note = (struct tk_chart_note){.partial = 1,
                                       .hz = (float)solver.hz,
                                       .slide_m = chart->series.home_m,
                                       .length_m = chart->series.length_m,
                                       .round_trip_s = (float)(3 / solver.hz)};
        set_lips(note, &solver, 3 * cabs(impedance_at(&solver, note->slide_m, solver.hz)));
        for (int j = 0; j < TK_CHART_DYNAMICS; j++) {
            note->lips[j].drive *= 0.01f;
            note->lips[j].stiffening = 0;
            note->lips[j].damping = -0.003f;
        }
    }
}

bool tk_chart_make(struct tk_chart *chart, const struct tk_bore *bore, double home_m,
                   const struct tk_player_settings *settings)
{
    double eighth_hz = 4 * tk_air_at(bore->celsius).speed_m_s / (tk_bore_length(bore) + home_m);
    int top =
        (int)fmin(fmax(settings->highest_note + BEYOND_RANGE, tk_hz_to_notef((float)eighth_hz)),
                  HIGHEST_NOTE);
    double top_hz = tk_note_to_hzf((float)top + 2);
    struct tk_transfer *transfer = tk_transfer_new(bore, top_hz / 2);
    if (!transfer)
        return false;
    *chart = (struct tk_chart){.lowest = TK_CHART_NOTES};
    tk_series_find(&chart->series, bore, transfer, home_m, top_hz);
    chart->manual_travel_m = (float)fmax(bore->slide.travel_m - home_m - settings->pull_out_m, 0);
    struct solver solver = {
        .series = &chart->series, .transfer = transfer, .settings = settings, .flow_scale = 1};
    for (int note = top; note >= LOWEST_NOTE; note--) {
        solver.hz = tk_note_to_hzf((float)note);
        struct tk_chart_note *entry = &chart->notes[note];
        bool low = note >= LOWEST_PEDAL && note <= HIGHEST_PEDAL;
        /* A trombonist takes a pedal note before the very end of the slide. */
        bool pedal =
            low && played_by_slide(&chart->series) && solve_pedal(entry, entry + 12, solver);
        if (!pedal && solve_note(entry, solver))
            chart->lowest_resonant = note;
        else if (!pedal && (!low || !solve_pedal(entry, entry + 12, solver)))
            continue;
        chart->lowest = note;
        chart->highest = note > chart->highest ? note : chart->highest;
    }
    if (chart->highest == 0)
        make_unsupported(chart, solver);
    tk_transfer_free(transfer);
    return true;
}
