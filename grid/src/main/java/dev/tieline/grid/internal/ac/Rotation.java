package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Complex;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Turns each island of a state as a whole, to where some rows say that it is. One owner. */
final class Rotation {
    /** A part of a phasor that reads more than this for a voltage, or a thousand times as much for a current, says nothing. */
    private static final double ABSURD = 2;

    /** The rows that read a voltage's angle in some form, those that read a current's, and the reference buses'. */
    final int[] voltageAngles;

    final int[] currentAngles;
    final int[] references;

    private final AcRows rows;
    private final LaneForms forms;

    /** By row, for those above. */
    private final int[] island;

    /** By island: the sum of what is read times the conjugate of what the state gives, in two parts. */
    private final double[] turn;

    Rotation(LaneForms forms) {
        this.forms = forms;
        rows = forms.rows;
        Metering metering = rows.equations.metering;
        IntUnaryOperator number = row -> rows.equations.meter[rows.source[row]];
        int[] read = IntStream.concat(Arrays.stream(rows.angleRows), Arrays.stream(rows.partRows))
                .filter(row -> number.applyAsInt(row) < metering.readings && !rows.isLocal(row))
                .toArray();
        voltageAngles = Arrays.stream(read)
                .filter(row -> rows.meter(row).type().isVoltage())
                .toArray();
        currentAngles = Arrays.stream(read)
                .filter(row -> !rows.meter(row).type().isVoltage())
                .toArray();
        references = Arrays.stream(rows.angleRows)
                .filter(row -> metering.isReference(number.applyAsInt(row)))
                .toArray();
        island = new int[read.length + references.length == 0 ? 0 : rows.source.length];
        for (int row :
                IntStream.concat(Arrays.stream(read), Arrays.stream(references)).toArray()) {
            island[row] = rows.topology.island(rows.meter(row).bus());
        }
        turn = new double[2 * rows.topology.islands()];
    }

    int island(int row) {
        return island[row];
    }

    void clear() {
        Arrays.fill(turn, 0);
    }

    /** Takes a row's word, if it has a reading. */
    void add(int row, int lane, Lanes x, Lanes z, Lanes anchors) {
        double value = z.get(row, lane);
        boolean angle = rows.kind(row) == AcEquations.Kind.ANGLE;
        double unit = angle ? 1 : 1 / rows.scale[row];
        if (Math.abs(value * unit) < ABSURD * (rows.equations.ofVoltage[rows.source[row]] ? 1 : 1000)) {
            double readRe = angle ? anchors.get(3 * rows.anchorOf[row], lane) : value * unit;
            double readIm = angle ? anchors.get(3 * rows.anchorOf[row] + 1, lane) : 0;
            double formRe = forms.part(row, lane, x, 0) * unit;
            double formIm = forms.part(row, lane, x, 1) * unit;
            turn[2 * island(row)] += readRe * formRe + readIm * formIm;
            turn[2 * island(row) + 1] += readIm * formRe - readRe * formIm;
        }
    }

    void add(int[] chosen, int lane, Lanes x, Lanes z, Lanes anchors) {
        for (int row : chosen) {
            add(row, lane, x, z, anchors);
        }
    }

    /** Rounds what has been added to whole degrees before other hosts hear it, as one row's word would give its reading away. */
    void roundForOtherHosts() {
        for (int at = 0; rows.topology.surroundings.hasOtherHosts() && at < turn.length; at += 2) {
            Complex sum = new Complex(turn[at], turn[at + 1]);
            Complex rounded =
                    Complex.polar(sum.abs() > 0 ? Math.max(1, Math.rint(sum.abs())) : 0, Math.rint(sum.degrees()));
            turn[at] = rounded.re();
            turn[at + 1] = rounded.im();
        }
    }

    /** Turns the islands of which some row has spoken, on any host. */
    void apply(int lane, Lanes x) {
        rows.topology.surroundings.sumByIsland(turn, 2);
        boolean any = false;
        for (int at = 0; at < turn.length; at += 2) {
            double size = Math.sqrt(turn[at] * turn[at] + turn[at + 1] * turn[at + 1]);
            turn[at] = size > 0 ? turn[at] / size : 1;
            turn[at + 1] = size > 0 ? turn[at + 1] / size : 0;
            any |= turn[at] < 0 || Math.abs(turn[at + 1]) > 1e-12;
        }
        for (int u = 0; any && u < rows.topology.phasors(); u++) {
            int at = 2 * rows.topology.island(rows.topology.home(u));
            int slot = 2 * rows.blockOf[u];
            double first = x.get(slot, lane);
            double second = x.get(slot + 1, lane);
            x.set(slot, lane, first * turn[at] - second * turn[at + 1]);
            x.set(slot + 1, lane, first * turn[at + 1] + second * turn[at]);
        }
    }
}
