package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Complex;
import dev.tieline.grid.internal.network.Amendments;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;

/** Each row's F in each lane: the form that all share, plus what the lane's frame amends, and its {@link TapTerms}. Those entries are few, and go one by one. One owner. */
final class LaneForms {
    final AcRows rows;

    /** By lane: its amended rows, ascending; and what is added to each one's coefficients. */
    private final int[][] amended;

    private final double[][][] changes;

    private final TapTerms taps;

    /** By lane, the rows that are amended or have such terms, ascending. */
    private final int[][] own;

    LaneForms(AcRows rows, int lanes) {
        this.rows = rows;
        taps = new TapTerms(rows, lanes);
        own = new int[lanes][];
        Arrays.fill(own, taps.touched);
        amended = new int[lanes][0];
        changes = new double[lanes][0][];
    }

    /** Takes the amendments of a frame, which is by the equations' rows. */
    void read(int lane, double[] frame) {
        if (frame.length == rows.source.length && amended[lane].length == 0) {
            return;
        }
        Map<Integer, double[]> found = new TreeMap<>();
        rows.equations.amended.get().forEach(frame, (place, form) -> {
            int row = rows.rowOf[place];
            double scale = rows.kind(row) == AcEquations.Kind.ANGLE ? 1 : rows.scale[row];
            Arrays.setAll(form, at -> scale * form[at] - rows.forms.value()[2 * rows.start[row] + at]);
            found.put(row, form);
        });
        amended[lane] = found.keySet().stream().mapToInt(row -> row).toArray();
        changes[lane] = found.values().toArray(double[][]::new);
        own[lane] = Ints.union(amended[lane], taps.touched);
        if (taps.touched.length > 0) {
            taps.read(
                    lane,
                    Amendments.read(frame, rows.source.length, rows.topology.network())
                            .branches());
        }
    }

    int[] amendedRows(int lane) {
        return own[lane];
    }

    /** Writes F for a stretch of rows. */
    void multiply(Lanes x, Lanes forms, int from, int to) {
        forms.clear();
        rows.forms.multiply(1, x, forms, from, rows.start[from], rows.start[to]);
        for (int term = taps.first(from), end = taps.first(to); term < end; term++) {
            for (int lane = 0; lane < amended.length; lane++) {
                Complex value = taps.value(term, lane, x);
                forms.add(2 * (taps.row(term) - from), lane, value.re());
                forms.add(2 * (taps.row(term) - from) + 1, lane, value.im());
            }
        }
        for (int lane = 0; lane < amended.length; lane++) {
            for (int k = Ints.countBelow(amended[lane], from); k < amended[lane].length && amended[lane][k] < to; k++) {
                for (int part = 0; part < 2; part++) {
                    forms.add(
                            2 * (amended[lane][k] - from) + part,
                            lane,
                            sum(amended[lane][k], changes[lane][k], 0, lane, x, part));
                }
            }
        }
    }

    /** Adds the amendments' share to the Jacobian of a stretch, from its slopes in F. */
    void differentiate(Lanes x, Lanes slopes, Lanes jacobian, int from, int to) {
        for (int term = taps.first(from), end = taps.first(to); term < end; term++) {
            for (int k = 0; k < amended.length; k++) {
                int lane = k;
                double re = slopes.get(2 * (taps.row(term) - from), lane);
                double im = slopes.get(2 * (taps.row(term) - from) + 1, lane);
                taps.differentiate(
                        term,
                        lane,
                        x,
                        (entry, part, slope) ->
                                jacobian.add(2 * entry + part, lane, re * slope.re() + im * slope.im()));
            }
        }
        for (int lane = 0; lane < amended.length; lane++) {
            for (int k = Ints.countBelow(amended[lane], from); k < amended[lane].length && amended[lane][k] < to; k++) {
                int row = amended[lane][k];
                double re = slopes.get(2 * (row - from), lane);
                double im = slopes.get(2 * (row - from) + 1, lane);
                double[] c = changes[lane][k];
                for (int at = 0; at < c.length; at += 2) {
                    jacobian.add(2 * rows.start[row] + at, lane, re * c[at] + im * c[at + 1]);
                    jacobian.add(2 * rows.start[row] + at + 1, lane, im * c[at] - re * c[at + 1]);
                }
            }
        }
    }

    Complex ownVoltage(int row, int lane, Lanes x) {
        return new Complex(x.get(2 * rows.ownBlock[row], lane), x.get(2 * rows.ownBlock[row] + 1, lane));
    }

    Complex form(int row, int lane, Lanes x) {
        return new Complex(part(row, lane, x, 0), part(row, lane, x, 1));
    }

    /** The real part of a row's F, for 0, or its imaginary part, for 1. */
    double part(int row, int lane, Lanes x, int part) {
        double sum = linearPart(row, lane, x, part);
        for (int term = taps.first(row), end = taps.first(row + 1); term < end; term++) {
            Complex value = taps.value(term, lane, x);
            sum += part == 0 ? value.re() : value.im();
        }
        return sum;
    }

    /** How a single frame's F changes along a step from a state. */
    Complex change(int row, Lanes x, Lanes step) {
        Complex linear = new Complex(linearPart(row, 0, step, 0), linearPart(row, 0, step, 1));
        if (taps.touched.length == 0) {
            return linear;
        }
        Complex[] sum = {linear};
        forEachTapSlope(
                row,
                x,
                (entry, part, slope) ->
                        sum[0] = sum[0].plus(slope.times(step.get(2 * rows.forms.block()[entry] + part, 0))));
        return sum[0];
    }

    private void forEachTapSlope(int row, Lanes x, TapTerms.Slope slope) {
        for (int term = taps.first(row), end = taps.first(row + 1); term < end; term++) {
            taps.differentiate(term, 0, x, slope);
        }
    }

    private double linearPart(int row, int lane, Lanes x, int part) {
        double shared = sum(row, rows.forms.value(), 2 * rows.start[row], lane, x, part);
        int k = Arrays.binarySearch(amended[lane], row);
        return k < 0 ? shared : shared + sum(row, changes[lane][k], 0, lane, x, part);
    }

    /** With the row's coefficients in an array, from an index on. */
    private double sum(int row, double[] c, int first, int lane, Lanes x, int part) {
        double sum = 0;
        for (int p = rows.start[row], at = first; p < rows.start[row + 1]; p++, at += 2) {
            int slot = 2 * rows.forms.block()[p];
            sum += c[at] * x.get(slot + part, lane) + c[at + 1] * x.get(slot + 1 - part, lane) * (2 * part - 1);
        }
        return sum;
    }

    /** Carries a single frame's gradient in a row's F to its unknowns. */
    void spread(int row, Lanes x, double re, double im, double[] into) {
        if (taps.touched.length > 0) {
            forEachTapSlope(
                    row,
                    x,
                    (entry, part, slope) ->
                            into[2 * rows.forms.block()[entry] + part] += re * slope.re() + im * slope.im());
        }
        int k = Arrays.binarySearch(amended[0], row);
        double[] c = rows.forms.value();
        for (int p = rows.start[row], at = 0; p < rows.start[row + 1]; p++, at += 2) {
            double first = k < 0 ? c[2 * p] : c[2 * p] + changes[0][k][at];
            double second = k < 0 ? c[2 * p + 1] : c[2 * p + 1] + changes[0][k][at + 1];
            into[2 * rows.forms.block()[p]] += re * first + im * second;
            into[2 * rows.forms.block()[p] + 1] += im * first - re * second;
        }
    }
}
