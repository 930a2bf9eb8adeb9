/* Control changes: 14-bit pairs, registered parameters, pedals and modes. The audio thread. */
#ifndef TK_CONTROL_CONTROLLERS_H
#define TK_CONTROL_CONTROLLERS_H

#include "engine/control/state.h"

enum tk_cc {
    TK_CC_BANK = 0,
    TK_CC_BREATH = 2,
    TK_CC_FOOT = 4,
    TK_CC_DATA = 6,
    TK_CC_VOLUME = 7,
    TK_CC_PAN = 10,
    TK_CC_EXPRESSION = 11,
    TK_CC_FINE = 32, /* added to a number below it, gives that controller's fine byte */
    TK_CC_SUSTAIN = 64,
    TK_CC_SOSTENUTO = 66,
    TK_CC_LEGATO = 68,
    TK_CC_TIMBRE = 74,
    TK_CC_PORTAMENTO_KEY = 84,
    TK_CC_VELOCITY_FRACTION = 88,
    TK_CC_REVERB = 91,
    TK_CC_DATA_UP = 96,
    TK_CC_NRPN_LOW = 98,
    TK_CC_NRPN_HIGH = 99,
    TK_CC_RPN_LOW = 100,
    TK_CC_RPN_HIGH = 101,
    TK_CC_SOUND_OFF = 120,
    TK_CC_RESET = 121,
    TK_CC_LOCAL = 122,
    TK_CC_MONO = 126,
    TK_CC_POLY = 127,
};

void tk_controller(struct tk_control *control, uint8_t source, int channel, int number, int value);

#endif
