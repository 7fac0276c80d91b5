package dev.tieline.kernel.internal.simd;

/** The twin for one frame, in plain Java. */
final class PlainFactorLoops extends FactorLoops {
    @Override
    public void scatter(int[] place, double[] value, Lanes intoLanes, int from, int to) {
        double[] into = intoLanes.values;
        for (int p = from; p < to; p++) {
            into[place[p]] = value[p];
        }
    }

    @Override
    public void gradient(Assembly plan, double[] h, Lanes psiLanes, Lanes gLanes, int from, int to) {
        double[] psi = psiLanes.values;
        double[] g = gLanes.values;
        int[] entry = plan.entry();
        int[] rowOf = plan.entryRow();
        int[] block = plan.entryBlock();
        for (int p = from; p < to; p++) {
            double a = h[2 * entry[p]];
            double b = h[2 * entry[p] + 1];
            int i = 2 * rowOf[p];
            int s = 2 * block[p];
            double real = psi[i];
            double imaginary = psi[i + 1];
            g[s] += real * a + imaginary * b;
            g[s + 1] += imaginary * a - real * b;
        }
    }

    @Override
    public void gradient(Assembly plan, Lanes jLanes, Lanes psiLanes, Lanes gLanes, int from, int to) {
        double[] j = jLanes.values;
        double[] psi = psiLanes.values;
        double[] g = gLanes.values;
        int[] entry = plan.entry();
        int[] rowOf = plan.entryRow();
        int[] block = plan.entryBlock();
        for (int p = from; p < to; p++) {
            int e = 2 * entry[p];
            int s = 2 * block[p];
            double derivative = psi[rowOf[p]];
            g[s] += j[e] * derivative;
            g[s + 1] += j[e + 1] * derivative;
        }
    }

    @Override
    public void diagonal(Assembly plan, double[] h, Lanes wLanes, Lanes dLanes, int from, int to) {
        double[] w = wLanes.values;
        double[] d = dLanes.values;
        int[] entry = plan.entry();
        int[] rowOf = plan.entryRow();
        int[] block = plan.entryBlock();
        for (int p = from; p < to; p++) {
            double a = h[2 * entry[p]];
            double b = h[2 * entry[p] + 1];
            int i = 2 * rowOf[p];
            int at = 3 * block[p];
            double first = w[i];
            double second = w[i + 1];
            d[at] += first * (a * a) + second * (b * b);
            d[at + 1] += (second - first) * (a * b);
            d[at + 2] += first * (b * b) + second * (a * a);
        }
    }

    @Override
    public void diagonal(Assembly plan, Lanes jLanes, Lanes wLanes, Lanes dLanes, int from, int to) {
        double[] j = jLanes.values;
        double[] w = wLanes.values;
        double[] d = dLanes.values;
        int[] entry = plan.entry();
        int[] rowOf = plan.entryRow();
        int[] block = plan.entryBlock();
        for (int p = from; p < to; p++) {
            int e = 2 * entry[p];
            int at = 3 * block[p];
            double weight = w[rowOf[p]];
            double a = j[e];
            double b = j[e + 1];
            double weighted = a * weight;
            d[at] += weighted * a;
            d[at + 1] += weighted * b;
            d[at + 2] += b * weight * b;
        }
    }

    @Override
    public void pairs(Assembly plan, double[] h, Lanes wLanes, Lanes lLanes, int from, int to) {
        double[] w = wLanes.values;
        double[] l = lLanes.values;
        int[] rowOf = plan.pairRow();
        int[] earlier = plan.earlier();
        int[] later = plan.later();
        int[] target = plan.target();
        for (int p = from; p < to; p++) {
            double a = h[2 * later[p]];
            double b = h[2 * later[p] + 1];
            double c = h[2 * earlier[p]];
            double d = h[2 * earlier[p] + 1];
            int i = 2 * rowOf[p];
            int at = 4 * target[p];
            double first = w[i];
            double second = w[i + 1];
            l[at] += first * (a * c) + second * (b * d);
            l[at + 1] += second * (b * c) - first * (a * d);
            l[at + 2] += second * (a * d) - first * (b * c);
            l[at + 3] += first * (b * d) + second * (a * c);
        }
    }

    @Override
    public void pairs(Assembly plan, Lanes jLanes, Lanes wLanes, Lanes lLanes, int from, int to) {
        double[] j = jLanes.values;
        double[] w = wLanes.values;
        double[] l = lLanes.values;
        int[] rowOf = plan.pairRow();
        int[] earlier = plan.earlier();
        int[] later = plan.later();
        int[] target = plan.target();
        for (int p = from; p < to; p++) {
            int at = 4 * target[p];
            double weight = w[rowOf[p]];
            double a = j[2 * later[p]] * weight;
            double b = j[2 * later[p] + 1] * weight;
            double c = j[2 * earlier[p]];
            double d = j[2 * earlier[p] + 1];
            l[at] += a * c;
            l[at + 1] += a * d;
            l[at + 2] += b * c;
            l[at + 3] += b * d;
        }
    }

    @Override
    public void column(Values factor, int j) {
        double[] l = factor.lower().values;
        double[] d = factor.pivots().values;
        Elimination pattern = factor.pattern();
        int[] start = pattern.start();
        int[] updated = pattern.updated();
        int next = pattern.updateStart()[j];
        double g00 = d[3 * j];
        double g10 = d[3 * j + 1];
        double g11 = d[3 * j + 2];

        for (int e = pattern.rowStart()[j], last = pattern.rowStart()[j + 1]; e < last; e++) {
            int p = pattern.rowEntry()[e];
            int k = pattern.column()[p];
            double l00 = l[4 * p];
            double l01 = l[4 * p + 1];
            double l10 = l[4 * p + 2];
            double l11 = l[4 * p + 3];
            double m = d[3 * k + 1];
            double t00 = d[3 * k] * (l00 + m * l01);
            double t01 = d[3 * k] * (l10 + m * l11);
            double t10 = m * t00 + d[3 * k + 2] * l01;
            double t11 = m * t01 + d[3 * k + 2] * l11;
            g00 -= l00 * t00 + l01 * t10;
            g10 -= l10 * t00 + l11 * t10;
            g11 -= l10 * t01 + l11 * t11;

            for (int q = 4 * (p + 1), end = 4 * start[k + 1]; q < end; q += 4) {
                int at = 4 * updated[next++];
                double a = l[q];
                double b = l[q + 1];
                l[at] -= a * t00 + b * t10;
                l[at + 1] -= a * t01 + b * t11;
                double c = l[q + 2];
                double f = l[q + 3];
                l[at + 2] -= c * t00 + f * t10;
                l[at + 3] -= c * t01 + f * t11;
            }
        }
        double sign = pattern.sign()[j];
        double share = sign > 0 ? NOISE : -1;
        double floor = d[3 * j] * share + 1 / PINNED;
        double d0 = (g00 * sign > floor ? g00 * sign : floor) * sign;
        double first = 1 / d0;
        double multiplier = g10 * first;
        double rest = g11 - multiplier * g10;
        floor = d[3 * j + 2] * share + 1 / PINNED;
        double d1 = (rest * sign > floor ? rest * sign : floor) * sign;
        double second = 1 / d1;
        d[3 * j] = d0;
        d[3 * j + 1] = multiplier;
        d[3 * j + 2] = d1;
        for (int at = 4 * start[j], end = 4 * start[j + 1]; at < end; at += 2) {
            double left = l[at];
            double right = (l[at + 1] - multiplier * left) * second;
            l[at] = left * first - multiplier * right;
            l[at + 1] = right;
        }
    }

    @Override
    public void forward(Values factor, int[] order, Lanes xLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] l = factor.lower().values;
        int[] row = factor.pattern().row();
        int[] column = factor.pattern().column();
        for (int e = from; e < to; e++) {
            int p = order[e];
            int s = 2 * row[p];
            double first = x[2 * column[p]];
            double second = x[2 * column[p] + 1];
            x[s] -= l[4 * p] * first + l[4 * p + 1] * second;
            x[s + 1] -= l[4 * p + 2] * first + l[4 * p + 3] * second;
        }
    }

    @Override
    public void divide(Values factor, Lanes xLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] d = factor.pivots().values;
        for (int j = from; j < to; j++) {
            double m = d[3 * j + 1];
            double first = x[2 * j];
            double second = (x[2 * j + 1] - first * m) / d[3 * j + 2];
            x[2 * j] = first / d[3 * j] - second * m;
            x[2 * j + 1] = second;
        }
    }

    @Override
    public void backward(Values factor, int[] order, Lanes xLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] l = factor.lower().values;
        int[] row = factor.pattern().row();
        int[] column = factor.pattern().column();
        for (int e = from; e < to; e++) {
            int p = order[e];
            int s = 2 * column[p];
            double first = x[2 * row[p]];
            double second = x[2 * row[p] + 1];
            x[s] -= l[4 * p] * first + l[4 * p + 2] * second;
            x[s + 1] -= l[4 * p + 1] * first + l[4 * p + 3] * second;
        }
    }

    @Override
    void multiply(BlockRows pattern, Lanes jLanes, Lanes xLanes, Lanes qLanes, int base, int from, int to) {
        double[] j = jLanes.values;
        double[] x = xLanes.values;
        double[] q = qLanes.values;
        int[] rowOf = pattern.blockRow();
        int[] block = pattern.block();
        for (int p = from; p < to; p++) {
            int s = 2 * block[p];
            q[rowOf[p] - base] += j[2 * p] * x[s] + j[2 * p + 1] * x[s + 1];
        }
    }
}
