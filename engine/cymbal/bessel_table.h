/* Bessel functions of many orders at many arguments, from one table: a plate needs tens of
 * thousands of values, which libm would take too long over. Not for the audio thread. */
#ifndef TK_CYMBAL_BESSEL_TABLE_H
#define TK_CYMBAL_BESSEL_TABLE_H

struct tk_bessel_table;

/* For orders and arguments from 0 to at least these. Null if memory runs out; release it with
 * free(). Values are good to about 1e-4 of the largest nearby. */
struct tk_bessel_table *tk_bessel_table_new(int most_order, double most_x);

/* J_n(x) */
double tk_bessel_j(const struct tk_bessel_table *table, int order, double x);

/* I_n+1(x) / I_n(x) */
double tk_bessel_i_ratio(const struct tk_bessel_table *table, int order, double x);

/* ln(I_n(x) / x^n), less its value at 0: smooth, and in range at any order. */
double tk_bessel_i_growth(const struct tk_bessel_table *table, int order, double x);

#endif
