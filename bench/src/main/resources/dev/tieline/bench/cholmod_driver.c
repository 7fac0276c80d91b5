/* Times CHOLMOD on a problem that Cholmod.java writes, in every usual way of calling it, and prints the best of each as
 * "name value" lines. Times are seconds.
 *
 * cholmod_driver fill|factor|solve|huber PROBLEM STATES [LAMBDA]
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <suitesparse/cholmod.h>
#include <time.h>

static cholmod_common c;
static int m, n, frames, is_complex;
static cholmod_sparse *real_ht;
static double *scale, *readings, *targets, *states;

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

static void *take(FILE *file, void *into, size_t size, size_t count) {
  if (into == NULL) into = malloc(size * count + 1);
  if (fread(into, size, count, file) != count) exit(3);
  return into;
}

static void load(const char *path) {
  FILE *file = fopen(path, "rb");
  int *head = take(file, NULL, sizeof(int), 5);
  m = head[0], n = head[1], is_complex = head[3], frames = head[4];
  real_ht = cholmod_allocate_sparse(n, m, head[2], 1, 1, 0, CHOLMOD_REAL, &c);
  take(file, real_ht->p, sizeof(int), m + 1);
  take(file, real_ht->i, sizeof(int), head[2]);
  take(file, real_ht->x, sizeof(double), head[2]);
  scale = take(file, NULL, sizeof(double), m);
  targets = take(file, NULL, sizeof(double), frames);
  readings = take(file, NULL, sizeof(double), (size_t)m * frames);
  states = calloc((size_t)n * frames + 1, sizeof(double));
  fclose(file);
}

/* H' in real or complex form. An even row of the real H holds the conjugates of a complex row. */
static cholmod_sparse *adjoint(int complex_form) {
  if (!complex_form) return cholmod_copy_sparse(real_ht, &c);
  int *p = real_ht->p, *i = real_ht->i, count = 0;
  cholmod_sparse *a = cholmod_allocate_sparse(n / 2, m / 2, p[m] / 4, 1, 1, 0, CHOLMOD_COMPLEX, &c);
  for (int row = 0; row < m; row += 2) {
    for (int k = p[row]; k < p[row + 1]; k += 2, count++) {
      ((int *)a->i)[count] = i[k] / 2;
      memcpy((double *)a->x + 2 * count, (double *)real_ht->x + k, 2 * sizeof(double));
    }
    ((int *)a->p)[row / 2 + 1] = count;
  }
  return a;
}

/* A dense view of frames in place. */
static cholmod_dense view(double *x, int length, int columns, int complex_form) {
  size_t rows = complex_form ? length / 2 : length;
  cholmod_dense d = {rows, columns, rows * columns, rows, x, NULL, complex_form ? CHOLMOD_COMPLEX : CHOLMOD_REAL, CHOLMOD_DOUBLE};
  return d;
}

static cholmod_factor *factor(cholmod_sparse *a) {
  cholmod_factor *l = cholmod_analyze(a, &c);
  cholmod_factorize(a, l, &c);
  if (c.status != CHOLMOD_OK) exit(4);
  return l;
}

static void fill(void) {
  double least = INFINITY;
  for (int form = 0; form <= is_complex; form++) {
    cholmod_analyze(adjoint(form), &c);
    least = fmin(least, form ? 4 * c.lnz - n / 2 : c.lnz);
  }
  printf("entries %.0f\n", least);
}

/* The first frame's states, by which a factor is checked. */
static void solve_first(cholmod_sparse *a, cholmod_factor *l, int form) {
  double one[2] = {1, 0}, zero[2] = {0, 0}, *whitened = malloc(sizeof(double) * m);
  for (int i = 0; i < m; i++) whitened[i] = readings[i] * scale[i];
  cholmod_dense z = view(whitened, m, 1, form), b = view(states, n, 1, form);
  cholmod_sdmult(a, 0, one, zero, &z, &b, &c);
  memcpy(states, cholmod_solve(CHOLMOD_A, l, &b, &c)->x, sizeof(double) * n);
}

static void time_factor(void) {
  double whole = INFINITY, again = INFINITY;
  for (int form = 0; form <= is_complex; form++) {
    cholmod_sparse *a = adjoint(form);
    double begin = now();
    for (int round = 0; round < 3 || now() - begin < 1; round++) {
      double t0 = now();
      cholmod_factor *l = factor(a);
      double t1 = now();
      cholmod_factorize(a, l, &c);
      whole = fmin(whole, t1 - t0);
      again = fmin(again, now() - t1);
      if (round == 0) solve_first(a, l, form);
      cholmod_free_factor(&l, &c);
    }
  }
  printf("analyse_and_factor %g\nrefactor %g\nflops %g\n", whole, again, c.fl);
}

/* x = G \ H'Wz for all frames, `width` at a time, with the whitening folded into the matrix. */
static double solve_all(cholmod_factor *l, cholmod_sparse *w, int transposed, int width, int form) {
  double one[2] = {1, 0}, zero[2] = {0, 0};
  cholmod_dense *y = NULL, *e = NULL;
  double *rhs = malloc(sizeof(double) * n * width);
  cholmod_dense b = view(rhs, n, width, form);
  double begin = now();
  for (int k = 0; k + width <= frames; k += width) {
    cholmod_dense z = view(readings + (size_t)k * m, m, width, form), x = view(states + (size_t)k * n, n, width, form);
    cholmod_dense *in_place = &x;
    cholmod_sdmult(w, transposed, one, zero, &z, &b, &c);
    cholmod_solve2(CHOLMOD_A, l, &b, NULL, &in_place, NULL, &y, &e, &c);
  }
  double seconds = (now() - begin) / (frames / width * width);
  cholmod_free_dense(&y, &c);
  cholmod_free_dense(&e, &c);
  free(rhs);
  return seconds;
}

static void time_solve(void) {
  double best = INFINITY, single = INFINITY;
  int best_width = 0;
  for (int form = 0; form <= is_complex; form++) {
    cholmod_sparse *w[2] = {adjoint(form), NULL};
    cholmod_factor *l = factor(w[0]);
    int *p = w[0]->p, each = form + 1;
    for (size_t j = 0; j < w[0]->ncol; j++)
      for (int k = each * p[j]; k < each * p[j + 1]; k++) ((double *)w[0]->x)[k] *= scale[each * j];
    w[1] = cholmod_transpose(w[0], 2, &c);
    for (int width = 32; width >= 1; width /= 2)
      for (int round = 0; round < 6 && width <= frames; round++) {
        double seconds = solve_all(l, w[round % 2], round % 2, width, form);
        if (seconds < best) best = seconds, best_width = width;
        if (width == 1) single = fmin(single, seconds);
      }
  }
  printf("frame %g\nwidth %d\nsingle %g\n", best, best_width, single);
}

/* The paper's alternation of least squares and soft-thresholding, each frame until its objective reaches its target.
 * A frame that has arrived is not charged for its neighbours' further iterations. */
static void time_huber(double lambda) {
  double one[2] = {1, 0}, zero[2] = {0, 0}, best = INFINITY, iterations = 0;
  for (int way = 0; way < 2 * (is_complex + 1); way++) {
    int form = way / 2, width = way % 2 ? 4 : 1;
    cholmod_sparse *a = adjoint(form), *h = cholmod_transpose(a, 2, &c);
    cholmod_factor *l = factor(a);
    double *clean = malloc(sizeof(double) * m * width), *fit = malloc(sizeof(double) * m * width);
    cholmod_dense z = view(clean, m, width, form), hx = view(fit, m, width, form), *x = NULL, *y = NULL, *e = NULL;
    cholmod_dense b = view(malloc(sizeof(double) * n * width), n, width, form);
    double seconds = 0;
    iterations = 0;
    for (int first = 0; first < frames; first += width) {
      int open = width, arrived[4] = {0};
      for (int i = 0; i < m * width; i++) clean[i] = readings[(size_t)first * m + i] * scale[i % m];
      for (int step = 0; open > 0; step++) {
        double begin = now();
        int charged = open;
        cholmod_sdmult(h, 1, one, zero, &z, &b, &c);
        cholmod_solve2(CHOLMOD_A, l, &b, NULL, &x, NULL, &y, &e, &c);
        cholmod_sdmult(a, 1, one, zero, x, &hx, &c);
        for (int k = 0; k < width; k++) {
          double objective = 0, *restrict raw = readings + (size_t)(first + k) * m;
#pragma omp simd reduction(+ : objective)
          for (int i = 0; i < m; i++) {
            double r = raw[i] * scale[i] - fit[k * m + i], low = r < lambda ? r : lambda, psi = low > -lambda ? low : -lambda;
            objective += psi * (r - psi / 2);
            clean[k * m + i] = fit[k * m + i] + psi;
          }
          if (!arrived[k] && objective <= targets[first + k]) {
            arrived[k] = 1, open--;
            memcpy(states + (size_t)(first + k) * n, (double *)x->x + k * n, n * sizeof(double));
          }
        }
        if (step > 1000000) exit(5);
        seconds += (now() - begin) * charged / width;
        iterations += charged;
      }
    }
    best = fmin(best, seconds / frames);
  }
  printf("frame %g\niterations %g\n", best, iterations / frames);
}

int main(int argc, char **argv) {
  if (argc < 4) return 2;
  cholmod_start(&c);
  load(argv[2]);
  if (!strcmp(argv[1], "fill")) fill();
  if (!strcmp(argv[1], "factor")) time_factor();
  if (!strcmp(argv[1], "solve")) time_solve();
  if (!strcmp(argv[1], "huber")) time_huber(atof(argv[4]));
  FILE *file = fopen(argv[3], "wb");
  fwrite(states, sizeof(double), (size_t)n * frames, file);
  return fclose(file) != 0;
}
