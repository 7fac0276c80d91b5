package dev.tieline.kernel.internal.simd;

import static dev.tieline.kernel.internal.simd.LaneArithmetic.SPECIES;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.W;
import static dev.tieline.kernel.internal.simd.Lanes.PAD;
import static jdk.incubator.vector.DoubleVector.broadcast;
import static jdk.incubator.vector.DoubleVector.fromArray;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;

/** The twin with one frame in each lane of a vector. */
final class VectorFactorLoops extends FactorLoops {
    @Override
    public void scatter(int[] place, double[] value, Lanes intoLanes, int from, int to) {
        double[] into = intoLanes.values;
        for (int p = from; p < to; p++) {
            DoubleVector.broadcast(SPECIES, value[p]).intoArray(into, PAD + W * place[p]);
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
            DoubleVector real = fromArray(SPECIES, psi, PAD + W * i);
            DoubleVector imaginary = fromArray(SPECIES, psi, PAD + W * (i + 1));
            fromArray(SPECIES, g, PAD + W * s)
                    .add(real.mul(a).add(imaginary.mul(b)))
                    .intoArray(g, PAD + W * s);
            fromArray(SPECIES, g, PAD + W * (s + 1))
                    .add(imaginary.mul(a).sub(real.mul(b)))
                    .intoArray(g, PAD + W * (s + 1));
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
            DoubleVector derivative = fromArray(SPECIES, psi, PAD + W * rowOf[p]);
            fromArray(SPECIES, g, PAD + W * s)
                    .add(fromArray(SPECIES, j, PAD + W * e).mul(derivative))
                    .intoArray(g, PAD + W * s);
            fromArray(SPECIES, g, PAD + W * (s + 1))
                    .add(fromArray(SPECIES, j, PAD + W * (e + 1)).mul(derivative))
                    .intoArray(g, PAD + W * (s + 1));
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
            DoubleVector first = fromArray(SPECIES, w, PAD + W * i);
            DoubleVector second = fromArray(SPECIES, w, PAD + W * (i + 1));
            fromArray(SPECIES, d, PAD + W * at)
                    .add(first.mul(a * a).add(second.mul(b * b)))
                    .intoArray(d, PAD + W * at);
            fromArray(SPECIES, d, PAD + W * (at + 1))
                    .add(second.sub(first).mul(a * b))
                    .intoArray(d, PAD + W * (at + 1));
            fromArray(SPECIES, d, PAD + W * (at + 2))
                    .add(first.mul(b * b).add(second.mul(a * a)))
                    .intoArray(d, PAD + W * (at + 2));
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
            DoubleVector weight = fromArray(SPECIES, w, PAD + W * rowOf[p]);
            DoubleVector a = fromArray(SPECIES, j, PAD + W * e);
            DoubleVector b = fromArray(SPECIES, j, PAD + W * (e + 1));
            DoubleVector weighted = a.mul(weight);
            fromArray(SPECIES, d, PAD + W * at).add(weighted.mul(a)).intoArray(d, PAD + W * at);
            fromArray(SPECIES, d, PAD + W * (at + 1)).add(weighted.mul(b)).intoArray(d, PAD + W * (at + 1));
            fromArray(SPECIES, d, PAD + W * (at + 2)).add(b.mul(weight).mul(b)).intoArray(d, PAD + W * (at + 2));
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
            DoubleVector first = fromArray(SPECIES, w, PAD + W * i);
            DoubleVector second = fromArray(SPECIES, w, PAD + W * (i + 1));
            fromArray(SPECIES, l, PAD + W * at)
                    .add(first.mul(a * c).add(second.mul(b * d)))
                    .intoArray(l, PAD + W * at);
            fromArray(SPECIES, l, PAD + W * (at + 1))
                    .add(second.mul(b * c).sub(first.mul(a * d)))
                    .intoArray(l, PAD + W * (at + 1));
            fromArray(SPECIES, l, PAD + W * (at + 2))
                    .add(second.mul(a * d).sub(first.mul(b * c)))
                    .intoArray(l, PAD + W * (at + 2));
            fromArray(SPECIES, l, PAD + W * (at + 3))
                    .add(first.mul(b * d).add(second.mul(a * c)))
                    .intoArray(l, PAD + W * (at + 3));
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
            DoubleVector weight = fromArray(SPECIES, w, PAD + W * rowOf[p]);
            DoubleVector a = fromArray(SPECIES, j, PAD + W * 2 * later[p]).mul(weight);
            DoubleVector b = fromArray(SPECIES, j, PAD + W * (2 * later[p] + 1)).mul(weight);
            DoubleVector c = fromArray(SPECIES, j, PAD + W * 2 * earlier[p]);
            DoubleVector d = fromArray(SPECIES, j, PAD + W * (2 * earlier[p] + 1));
            fromArray(SPECIES, l, PAD + W * at).add(a.mul(c)).intoArray(l, PAD + W * at);
            fromArray(SPECIES, l, PAD + W * (at + 1)).add(a.mul(d)).intoArray(l, PAD + W * (at + 1));
            fromArray(SPECIES, l, PAD + W * (at + 2)).add(b.mul(c)).intoArray(l, PAD + W * (at + 2));
            fromArray(SPECIES, l, PAD + W * (at + 3)).add(b.mul(d)).intoArray(l, PAD + W * (at + 3));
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
        DoubleVector g00 = fromArray(SPECIES, d, PAD + W * 3 * j);
        DoubleVector g10 = fromArray(SPECIES, d, PAD + W * (3 * j + 1));
        DoubleVector g11 = fromArray(SPECIES, d, PAD + W * (3 * j + 2));

        for (int e = pattern.rowStart()[j], last = pattern.rowStart()[j + 1]; e < last; e++) {
            int p = pattern.rowEntry()[e];
            int k = pattern.column()[p];
            DoubleVector l00 = fromArray(SPECIES, l, PAD + W * 4 * p);
            DoubleVector l01 = fromArray(SPECIES, l, PAD + W * (4 * p + 1));
            DoubleVector l10 = fromArray(SPECIES, l, PAD + W * (4 * p + 2));
            DoubleVector l11 = fromArray(SPECIES, l, PAD + W * (4 * p + 3));
            DoubleVector m = fromArray(SPECIES, d, PAD + W * (3 * k + 1));
            DoubleVector t00 = fromArray(SPECIES, d, PAD + W * 3 * k).mul(l00.add(m.mul(l01)));
            DoubleVector t01 = fromArray(SPECIES, d, PAD + W * 3 * k).mul(l10.add(m.mul(l11)));
            DoubleVector t10 =
                    m.mul(t00).add(fromArray(SPECIES, d, PAD + W * (3 * k + 2)).mul(l01));
            DoubleVector t11 =
                    m.mul(t01).add(fromArray(SPECIES, d, PAD + W * (3 * k + 2)).mul(l11));
            g00 = g00.sub(l00.mul(t00).add(l01.mul(t10)));
            g10 = g10.sub(l10.mul(t00).add(l11.mul(t10)));
            g11 = g11.sub(l10.mul(t01).add(l11.mul(t11)));

            for (int q = 4 * (p + 1), end = 4 * start[k + 1]; q < end; q += 4) {
                int at = 4 * updated[next++];
                DoubleVector a = fromArray(SPECIES, l, PAD + W * q);
                DoubleVector b = fromArray(SPECIES, l, PAD + W * (q + 1));
                fromArray(SPECIES, l, PAD + W * at)
                        .sub(a.mul(t00).add(b.mul(t10)))
                        .intoArray(l, PAD + W * at);
                fromArray(SPECIES, l, PAD + W * (at + 1))
                        .sub(a.mul(t01).add(b.mul(t11)))
                        .intoArray(l, PAD + W * (at + 1));
                DoubleVector c = fromArray(SPECIES, l, PAD + W * (q + 2));
                DoubleVector f = fromArray(SPECIES, l, PAD + W * (q + 3));
                fromArray(SPECIES, l, PAD + W * (at + 2))
                        .sub(c.mul(t00).add(f.mul(t10)))
                        .intoArray(l, PAD + W * (at + 2));
                fromArray(SPECIES, l, PAD + W * (at + 3))
                        .sub(c.mul(t01).add(f.mul(t11)))
                        .intoArray(l, PAD + W * (at + 3));
            }
        }
        double sign = pattern.sign()[j];
        double share = sign > 0 ? NOISE : -1;
        DoubleVector floor = fromArray(SPECIES, d, PAD + W * 3 * j).mul(share).add(1 / PINNED);
        g00 = g00.mul(sign);
        DoubleVector d0 =
                floor.blend(g00, g00.compare(VectorOperators.GT, floor)).mul(sign);
        DoubleVector first = broadcast(SPECIES, 1).div(d0);
        DoubleVector multiplier = g10.mul(first);
        DoubleVector rest = g11.sub(multiplier.mul(g10)).mul(sign);
        floor = fromArray(SPECIES, d, PAD + W * (3 * j + 2)).mul(share).add(1 / PINNED);
        DoubleVector d1 =
                floor.blend(rest, rest.compare(VectorOperators.GT, floor)).mul(sign);
        DoubleVector second = broadcast(SPECIES, 1).div(d1);
        d0.intoArray(d, PAD + W * 3 * j);
        multiplier.intoArray(d, PAD + W * (3 * j + 1));
        d1.intoArray(d, PAD + W * (3 * j + 2));
        for (int at = 4 * start[j], end = 4 * start[j + 1]; at < end; at += 2) {
            DoubleVector left = fromArray(SPECIES, l, PAD + W * at);
            DoubleVector right = fromArray(SPECIES, l, PAD + W * (at + 1))
                    .sub(multiplier.mul(left))
                    .mul(second);
            left.mul(first).sub(multiplier.mul(right)).intoArray(l, PAD + W * at);
            right.intoArray(l, PAD + W * (at + 1));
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
            DoubleVector first = fromArray(SPECIES, x, PAD + W * 2 * column[p]);
            DoubleVector second = fromArray(SPECIES, x, PAD + W * (2 * column[p] + 1));
            fromArray(SPECIES, x, PAD + W * s)
                    .sub(fromArray(SPECIES, l, PAD + W * 4 * p)
                            .mul(first)
                            .add(fromArray(SPECIES, l, PAD + W * (4 * p + 1)).mul(second)))
                    .intoArray(x, PAD + W * s);
            fromArray(SPECIES, x, PAD + W * (s + 1))
                    .sub(fromArray(SPECIES, l, PAD + W * (4 * p + 2))
                            .mul(first)
                            .add(fromArray(SPECIES, l, PAD + W * (4 * p + 3)).mul(second)))
                    .intoArray(x, PAD + W * (s + 1));
        }
    }

    @Override
    public void divide(Values factor, Lanes xLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] d = factor.pivots().values;
        for (int j = from; j < to; j++) {
            DoubleVector m = fromArray(SPECIES, d, PAD + W * (3 * j + 1));
            DoubleVector first = fromArray(SPECIES, x, PAD + W * 2 * j);
            DoubleVector second = fromArray(SPECIES, x, PAD + W * (2 * j + 1))
                    .sub(first.mul(m))
                    .div(fromArray(SPECIES, d, PAD + W * (3 * j + 2)));
            first.div(fromArray(SPECIES, d, PAD + W * 3 * j)).sub(second.mul(m)).intoArray(x, PAD + W * 2 * j);
            second.intoArray(x, PAD + W * (2 * j + 1));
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
            DoubleVector first = fromArray(SPECIES, x, PAD + W * 2 * row[p]);
            DoubleVector second = fromArray(SPECIES, x, PAD + W * (2 * row[p] + 1));
            fromArray(SPECIES, x, PAD + W * s)
                    .sub(fromArray(SPECIES, l, PAD + W * 4 * p)
                            .mul(first)
                            .add(fromArray(SPECIES, l, PAD + W * (4 * p + 2)).mul(second)))
                    .intoArray(x, PAD + W * s);
            fromArray(SPECIES, x, PAD + W * (s + 1))
                    .sub(fromArray(SPECIES, l, PAD + W * (4 * p + 1))
                            .mul(first)
                            .add(fromArray(SPECIES, l, PAD + W * (4 * p + 3)).mul(second)))
                    .intoArray(x, PAD + W * (s + 1));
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
            fromArray(SPECIES, q, PAD + W * (rowOf[p] - base))
                    .add(fromArray(SPECIES, j, PAD + W * 2 * p)
                            .mul(fromArray(SPECIES, x, PAD + W * s))
                            .add(fromArray(SPECIES, j, PAD + W * (2 * p + 1))
                                    .mul(fromArray(SPECIES, x, PAD + W * (s + 1)))))
                    .intoArray(q, PAD + W * (rowOf[p] - base));
        }
    }
}
