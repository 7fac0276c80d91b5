package dev.tieline.kernel.internal.simd;

import static dev.tieline.kernel.internal.simd.LaneArithmetic.SPECIES;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.W;
import static dev.tieline.kernel.internal.simd.LaneArithmetic.larger;
import static dev.tieline.kernel.internal.simd.Lanes.PAD;
import static jdk.incubator.vector.DoubleVector.broadcast;
import static jdk.incubator.vector.DoubleVector.fromArray;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;

/** The twin with one frame in each lane of a vector. */
final class VectorPhasorLoops extends PhasorLoops {
    @Override
    public void realParts(Work work, int[] rows, int base, int from, int to) {
        double[] f = work.forms().values;
        double[] slope = work.slopes().values;
        double[] z = work.z().values;
        double[] r = work.r().values;
        for (int k = from; k < to; k++) {
            int i = rows[k];
            int at = 2 * (i - base);
            fromArray(SPECIES, z, PAD + W * i)
                    .sub(fromArray(SPECIES, f, PAD + W * at))
                    .intoArray(r, PAD + W * i);
            broadcast(SPECIES, 1).intoArray(slope, PAD + W * at);
            broadcast(SPECIES, 0).intoArray(slope, PAD + W * (at + 1));
        }
    }

    @Override
    public void powers(Work work, Lanes xLanes, int[] own, int[] rows, int base, int from, int to) {
        double[] x = xLanes.values;
        double[] f = work.forms().values;
        double[] slope = work.slopes().values;
        double[] z = work.z().values;
        double[] r = work.r().values;
        for (int k = from; k < to; k++) {
            int i = rows[k];
            int at = 2 * (i - base);
            DoubleVector re = fromArray(SPECIES, x, PAD + W * 2 * own[i]);
            DoubleVector im = fromArray(SPECIES, x, PAD + W * (2 * own[i] + 1));
            fromArray(SPECIES, z, PAD + W * i)
                    .sub(re.mul(fromArray(SPECIES, f, PAD + W * at))
                            .add(im.mul(fromArray(SPECIES, f, PAD + W * (at + 1)))))
                    .intoArray(r, PAD + W * i);
            re.intoArray(slope, PAD + W * at);
            im.intoArray(slope, PAD + W * (at + 1));
        }
    }

    @Override
    public void sizes(Work work, int[] anchorOf, double[] rounding, int[] rows, int base, int from, int to) {
        double[] f = work.forms().values;
        double[] slope = work.slopes().values;
        double[] z = work.z().values;
        double[] r = work.r().values;
        double[] anchors = work.anchors().values;
        for (int k = from; k < to; k++) {
            int i = rows[k];
            int at = 2 * (i - base);
            int about = 3 * anchorOf[i];
            DoubleVector cos = fromArray(SPECIES, anchors, PAD + W * about);
            DoubleVector sin = fromArray(SPECIES, anchors, PAD + W * (about + 1));
            DoubleVector gain = fromArray(SPECIES, anchors, PAD + W * (about + 2));
            DoubleVector re = fromArray(SPECIES, f, PAD + W * at);
            DoubleVector im = fromArray(SPECIES, f, PAD + W * (at + 1));
            DoubleVector size = re.mul(re).add(im.mul(im)).add(rounding[i]).sqrt();
            DoubleVector inverse = broadcast(SPECIES, 1).div(size);
            fromArray(SPECIES, z, PAD + W * i)
                    .sub(re.mul(cos).add(im.mul(sin)))
                    .mul(gain)
                    .blend(fromArray(SPECIES, z, PAD + W * i).sub(size), gain.compare(VectorOperators.EQ, 0))
                    .intoArray(r, PAD + W * i);
            cos.mul(gain)
                    .blend(re.mul(inverse), gain.compare(VectorOperators.EQ, 0))
                    .intoArray(slope, PAD + W * at);
            sin.mul(gain)
                    .blend(im.mul(inverse), gain.compare(VectorOperators.EQ, 0))
                    .intoArray(slope, PAD + W * (at + 1));
        }
    }

    @Override
    public void angles(Work work, int[] anchorOf, double[] scale, int[] rows, int base, int from, int to) {
        double[] f = work.forms().values;
        double[] slope = work.slopes().values;
        double[] z = work.z().values;
        double[] r = work.r().values;
        double[] anchors = work.anchors().values;
        for (int k = from; k < to; k++) {
            int i = rows[k];
            int at = 2 * (i - base);
            int about = 3 * anchorOf[i];
            DoubleVector cos = fromArray(SPECIES, anchors, PAD + W * about);
            DoubleVector sin = fromArray(SPECIES, anchors, PAD + W * (about + 1));
            DoubleVector gain = fromArray(SPECIES, anchors, PAD + W * (about + 2));
            DoubleVector re = fromArray(SPECIES, f, PAD + W * at);
            DoubleVector im = fromArray(SPECIES, f, PAD + W * (at + 1));
            DoubleVector along = re.mul(cos).add(im.mul(sin));
            DoubleVector across = im.mul(cos).sub(re.mul(sin));
            DoubleVector linear = gain.mul(scale[i]);
            if (!gain.compare(VectorOperators.EQ, 0).anyTrue()) {
                fromArray(SPECIES, z, PAD + W * i).sub(across.mul(linear)).intoArray(r, PAD + W * i);
                sin.mul(linear).neg().intoArray(slope, PAD + W * at);
                cos.mul(linear).intoArray(slope, PAD + W * (at + 1));
                continue;
            }
            DoubleVector squared = re.mul(re).add(im.mul(im)).add(1e-100);
            DoubleVector t = across.div(squared.sqrt().add(along.abs()));
            t = t.div(t.mul(t).add(1).sqrt().add(1));
            t = t.div(t.mul(t).add(1).sqrt().add(1));
            t = t.div(t.mul(t).add(1).sqrt().add(1));
            DoubleVector s = t.mul(t);
            DoubleVector series =
                    s.mul(1.0 / 13).sub(1.0 / 11).mul(s).add(1.0 / 9).mul(s).sub(1.0 / 7);
            series = series.mul(s).add(1.0 / 5).mul(s).sub(1.0 / 3).mul(s).add(1);
            DoubleVector angle = series.mul(t).mul(16);
            angle = angle.blend(
                    broadcast(SPECIES, Math.PI)
                            .blend(-Math.PI, across.compare(VectorOperators.LT, 0))
                            .sub(angle),
                    along.compare(VectorOperators.LT, 0));
            DoubleVector inverse = broadcast(SPECIES, scale[i]).div(squared);
            fromArray(SPECIES, z, PAD + W * i)
                    .sub(across.mul(linear).blend(angle.mul(scale[i]), gain.compare(VectorOperators.EQ, 0)))
                    .intoArray(r, PAD + W * i);
            sin.mul(linear)
                    .blend(im.mul(inverse), gain.compare(VectorOperators.EQ, 0))
                    .neg()
                    .intoArray(slope, PAD + W * at);
            cos.mul(linear)
                    .blend(re.mul(inverse), gain.compare(VectorOperators.EQ, 0))
                    .intoArray(slope, PAD + W * (at + 1));
        }
    }

    @Override
    public void differentiate(Work work, BlockRows forms, Lanes jLanes, int base, int from, int to) {
        double[] j = jLanes.values;
        double[] slope = work.slopes().values;
        int[] rowOf = forms.blockRow();
        double[] c = forms.value();
        for (int p = from; p < to; p++) {
            int at = 2 * (rowOf[p] - base);
            DoubleVector re = fromArray(SPECIES, slope, PAD + W * at);
            DoubleVector im = fromArray(SPECIES, slope, PAD + W * (at + 1));
            re.mul(c[2 * p]).add(im.mul(c[2 * p + 1])).intoArray(j, PAD + W * 2 * p);
            im.mul(c[2 * p]).sub(re.mul(c[2 * p + 1])).intoArray(j, PAD + W * (2 * p + 1));
        }
    }

    @Override
    public void gradient(Work work, BlockRows forms, Lanes gLanes, int base, int from, int to) {
        double[] g = gLanes.values;
        double[] slope = work.slopes().values;
        double[] r = work.r().values;
        int[] rowOf = forms.blockRow();
        int[] block = forms.block();
        double[] c = forms.value();
        for (int p = from; p < to; p++) {
            int at = 2 * (rowOf[p] - base);
            int s = 2 * block[p];
            DoubleVector re = fromArray(SPECIES, slope, PAD + W * at).mul(fromArray(SPECIES, r, PAD + W * rowOf[p]));
            DoubleVector im =
                    fromArray(SPECIES, slope, PAD + W * (at + 1)).mul(fromArray(SPECIES, r, PAD + W * rowOf[p]));
            fromArray(SPECIES, g, PAD + W * s)
                    .add(re.mul(c[2 * p]).add(im.mul(c[2 * p + 1])))
                    .intoArray(g, PAD + W * s);
            fromArray(SPECIES, g, PAD + W * (s + 1))
                    .add(im.mul(c[2 * p]).sub(re.mul(c[2 * p + 1])))
                    .intoArray(g, PAD + W * (s + 1));
        }
    }

    @Override
    public void ownGradient(Work work, Lanes gLanes, int[] own, int[] rows, int base, int from, int to) {
        double[] g = gLanes.values;
        double[] f = work.forms().values;
        double[] r = work.r().values;
        for (int k = from; k < to; k++) {
            int i = rows[k];
            int at = 2 * (i - base);
            fromArray(SPECIES, g, PAD + W * 2 * own[i])
                    .add(fromArray(SPECIES, f, PAD + W * at).mul(fromArray(SPECIES, r, PAD + W * i)))
                    .intoArray(g, PAD + W * 2 * own[i]);
            fromArray(SPECIES, g, PAD + W * (2 * own[i] + 1))
                    .add(fromArray(SPECIES, f, PAD + W * (at + 1)).mul(fromArray(SPECIES, r, PAD + W * i)))
                    .intoArray(g, PAD + W * (2 * own[i] + 1));
        }
    }

    @Override
    public void addOwn(Work work, Lanes jLanes, int[] own, int[] rows, int base, int from, int to) {
        double[] j = jLanes.values;
        double[] f = work.forms().values;
        for (int k = from; k < to; k++) {
            int i = rows[k];
            int at = 2 * (i - base);
            fromArray(SPECIES, j, PAD + W * 2 * own[i])
                    .add(fromArray(SPECIES, f, PAD + W * at))
                    .intoArray(j, PAD + W * 2 * own[i]);
            fromArray(SPECIES, j, PAD + W * (2 * own[i] + 1))
                    .add(fromArray(SPECIES, f, PAD + W * (at + 1)))
                    .intoArray(j, PAD + W * (2 * own[i] + 1));
        }
    }

    @Override
    public void measure(Lanes xLanes, Lanes dLanes, double[] polar, Lanes sumsLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] d = dLanes.values;
        double[] sums = sumsLanes.values;
        DoubleVector change = fromArray(SPECIES, sums, PAD + W * CHANGE);
        DoubleVector growth = fromArray(SPECIES, sums, PAD + W * GROWTH);
        DoubleVector turn = fromArray(SPECIES, sums, PAD + W * TURN);
        for (int k = from; k < to; k++) {
            DoubleVector re = fromArray(SPECIES, x, PAD + W * 2 * k);
            DoubleVector im = fromArray(SPECIES, x, PAD + W * (2 * k + 1));
            DoubleVector first = fromArray(SPECIES, d, PAD + W * 2 * k);
            DoubleVector second = fromArray(SPECIES, d, PAD + W * (2 * k + 1));
            DoubleVector inverse =
                    broadcast(SPECIES, polar[k]).div(re.mul(re).add(im.mul(im)).add(1e-6));
            change = larger(change, larger(first.abs(), second.abs()));
            growth = larger(
                    growth, first.mul(re).add(second.mul(im)).mul(inverse).abs());
            turn = larger(turn, second.mul(re).sub(first.mul(im)).mul(inverse).abs());
        }
        change.intoArray(sums, PAD + W * CHANGE);
        growth.intoArray(sums, PAD + W * GROWTH);
        turn.intoArray(sums, PAD + W * TURN);
    }

    @Override
    public void turn(Lanes xLanes, double[] inverse, double sign, Lanes dLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] d = dLanes.values;
        for (int k = from; k < to; k++) {
            DoubleVector cos = fromArray(SPECIES, x, PAD + W * 2 * k)
                    .mul(inverse[2 * k])
                    .sub(fromArray(SPECIES, x, PAD + W * (2 * k + 1)).mul(inverse[2 * k + 1]));
            DoubleVector sin = fromArray(SPECIES, x, PAD + W * 2 * k)
                    .mul(inverse[2 * k + 1])
                    .add(fromArray(SPECIES, x, PAD + W * (2 * k + 1)).mul(inverse[2 * k]))
                    .mul(sign);
            DoubleVector re = fromArray(SPECIES, d, PAD + W * 2 * k);
            DoubleVector im = fromArray(SPECIES, d, PAD + W * (2 * k + 1));
            re.mul(cos).sub(im.mul(sin)).intoArray(d, PAD + W * 2 * k);
            re.mul(sin).add(im.mul(cos)).intoArray(d, PAD + W * (2 * k + 1));
        }
    }

    @Override
    public void measure(Lanes dLanes, Lanes sumsLanes, int from, int to) {
        double[] d = dLanes.values;
        double[] sums = sumsLanes.values;
        DoubleVector change = fromArray(SPECIES, sums, PAD + W * CHANGE);
        for (int k = from; k < to; k++) {
            change = larger(
                    change,
                    larger(
                            fromArray(SPECIES, d, PAD + W * 2 * k).abs(),
                            fromArray(SPECIES, d, PAD + W * (2 * k + 1)).abs()));
        }
        change.intoArray(sums, PAD + W * CHANGE);
    }

    @Override
    public void advance(Lanes xLanes, Lanes dLanes, Lanes pathLanes, Lanes intoLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] d = dLanes.values;
        double[] path = pathLanes.values;
        double[] into = intoLanes.values;
        for (int s = 2 * from; s < 2 * to; s++) {
            fromArray(SPECIES, x, PAD + W * s)
                    .add(fromArray(SPECIES, d, PAD + W * s).mul(fromArray(SPECIES, path, PAD)))
                    .intoArray(into, PAD + W * s);
        }
    }

    @Override
    public void advance(
            Lanes xLanes, Lanes dLanes, double[] polar, Lanes pathLanes, Lanes intoLanes, int from, int to) {
        double[] x = xLanes.values;
        double[] d = dLanes.values;
        double[] path = pathLanes.values;
        double[] into = intoLanes.values;
        for (int k = from; k < to; k++) {
            DoubleVector re = fromArray(SPECIES, x, PAD + W * 2 * k);
            DoubleVector im = fromArray(SPECIES, x, PAD + W * (2 * k + 1));
            DoubleVector first = fromArray(SPECIES, d, PAD + W * 2 * k).mul(fromArray(SPECIES, path, PAD));
            DoubleVector second = fromArray(SPECIES, d, PAD + W * (2 * k + 1)).mul(fromArray(SPECIES, path, PAD));
            DoubleVector inverse =
                    broadcast(SPECIES, 1).div(re.mul(re).add(im.mul(im)).add(1e-100));
            DoubleVector a = first.mul(re).add(second.mul(im)).mul(inverse);
            DoubleVector b = second.mul(re).sub(first.mul(im)).mul(inverse);
            DoubleVector h =
                    b.mul(b).mul(1.0 / 120).add(1.0 / 12).mul(b.mul(b)).add(1).mul(b.mul(0.5));
            DoubleVector size = a.add(1).div(h.mul(h).add(1));
            DoubleVector cos = broadcast(SPECIES, 1).sub(h.mul(h)).mul(size);
            DoubleVector sin = h.add(h).mul(size);
            DoubleVector curved = fromArray(SPECIES, path, PAD + W * 1).mul(polar[k]);
            re.mul(cos)
                    .sub(im.mul(sin))
                    .blend(re.add(first), curved.compare(VectorOperators.EQ, 0))
                    .intoArray(into, PAD + W * 2 * k);
            re.mul(sin)
                    .add(im.mul(cos))
                    .blend(im.add(second), curved.compare(VectorOperators.EQ, 0))
                    .intoArray(into, PAD + W * (2 * k + 1));
        }
    }
}
