package dev.tieline.grid.internal.ac;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.internal.network.FreeTap;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.IntStream;

/** What each {@link FreeTap} adds to the F of the rows at its ends, in each lane. Those terms are few, and go one by one. One owner. */
final class TapTerms {
    /** The rows that have any, ascending. */
    final int[] touched;

    private final AcRows rows;
    private final Topology topology;

    /** Ascending by row, and the row of each. */
    private final Term[] terms;

    private final int[] rowOfTerm;

    /** By lane and free tap, the branch as the frame gives it. */
    private final Branch[][] given;

    /**
     * One end's current in one row.
     *
     * @param factor what the row multiplies that by
     * @param entries those of the from node, of the to node and of the tap
     */
    private record Term(int row, int tap, boolean atFrom, Complex factor, int[] entries) {}

    /** Takes a derivative of F by the first or the second part of an entry's block. */
    interface Slope {
        void accept(int entry, int part, Complex derivative);
    }

    TapTerms(AcRows rows, int lanes) {
        this.rows = rows;
        topology = rows.topology;
        terms = IntStream.range(0, topology.freeTaps.isEmpty() ? 0 : rows.source.length)
                .filter(row -> !rows.equations.ofVoltage[rows.source[row]])
                .boxed()
                .flatMap(row -> Arrays.stream(topology.freeTapsIn(
                                rows.meter(row).bus(), rows.meter(row).branch()))
                        .mapToObj(branch -> term(row, branch)))
                .toArray(Term[]::new);
        rowOfTerm = Arrays.stream(terms).mapToInt(Term::row).toArray();
        touched = Arrays.stream(rowOfTerm).distinct().toArray();
        given = new Branch[lanes][topology.freeTaps.size()];
        IntStream.range(0, lanes).forEach(lane -> read(lane, Map.of()));
    }

    private Term term(int row, int number) {
        Branch branch = topology.network().branches().get(number);
        int tap = topology.freeTapOf(number);
        return new Term(
                row,
                tap,
                rows.meter(row).bus() == branch.from(),
                rows.equations
                        .factor(rows.meter(row))
                        .times(rows.kind(row) == AcEquations.Kind.ANGLE ? 1 : rows.scale[row]),
                IntStream.of(topology.node(branch.from()), topology.node(branch.to()), topology.phasors() + tap)
                        .map(unknown -> IntStream.range(rows.start[row], rows.start[row + 1])
                                .filter(p -> rows.forms.block()[p] == rows.blockOf[unknown])
                                .findFirst()
                                .orElseThrow())
                        .toArray());
    }

    /** Takes the branches that a lane's frame amends. */
    void read(int lane, Map<Integer, Branch> amended) {
        for (int k = 0; k < given[lane].length; k++) {
            int number = topology.freeTaps.get(k).branch();
            given[lane][k] =
                    amended.getOrDefault(number, topology.network().branches().get(number));
        }
    }

    /** The number of the first term of a row, or of the next that has any. */
    int first(int row) {
        int low = 0;
        for (int high = rowOfTerm.length; low < high; ) {
            int middle = (low + high) >>> 1;
            low = rowOfTerm[middle] < row ? middle + 1 : low;
            high = rowOfTerm[middle] < row ? high : middle;
        }
        return low;
    }

    int row(int term) {
        return rowOfTerm[term];
    }

    private Complex unknown(int entry, int lane, Lanes x) {
        int slot = 2 * rows.forms.block()[entry];
        return new Complex(x.get(slot, lane), x.get(slot + 1, lane));
    }

    private Complex tap(Term term, int lane, Lanes x) {
        Complex parts = unknown(term.entries[2], lane, x);
        return topology.freeTaps.get(term.tap).tap(given[lane][term.tap].tap(), parts.re(), parts.im());
    }

    /** The coefficients of the two nodes. */
    private Complex[] gains(Term term, Branch branch, Complex tap) {
        Complex[] gains = FreeTap.gains(branch, tap, term.atFrom);
        Complex factor = branch.inService() ? term.factor : Complex.ZERO;
        gains[0] = gains[0].times(factor).times(topology.ratio(branch.from()));
        gains[1] = gains[1].times(factor).times(topology.ratio(branch.to()));
        return gains;
    }

    Complex value(int number, int lane, Lanes x) {
        Term term = terms[number];
        Complex[] gains = gains(term, given[lane][term.tap], tap(term, lane, x));
        return gains[0].times(unknown(term.entries[0], lane, x))
                .plus(gains[1].times(unknown(term.entries[1], lane, x)));
    }

    void differentiate(int number, int lane, Lanes x, Slope slope) {
        Term term = terms[number];
        Branch branch = given[lane][term.tap];
        Complex tap = tap(term, lane, x);
        Complex[] gains = gains(term, branch, tap);
        for (int end = 0; end < 2; end++) {
            slope.accept(term.entries[end], 0, gains[end]);
            slope.accept(term.entries[end], 1, new Complex(-gains[end].im(), gains[end].re()));
        }
        // With t the tap, the current at the from end is own - across, where own goes as 1 / |t|² and across as 1 /
        // conj t; at the other, across goes as 1 / t.
        Complex factor = branch.inService() ? term.factor : Complex.ZERO;
        Complex series = branch.impedance().inverse();
        Complex inner = topology.ratio(branch.from())
                .times(unknown(term.entries[0], lane, x))
                .times(tap.inverse());
        Complex outer = term.atFrom ? factor.times(tap.inverse().conjugate()) : factor;
        Complex own = term.atFrom ? series.plus(branch.fromShunt()).times(inner).times(outer) : Complex.ZERO;
        Complex across = series.times(
                        term.atFrom ? topology.ratio(branch.to()).times(unknown(term.entries[1], lane, x)) : inner)
                .times(outer);
        FreeTap free = topology.freeTaps.get(term.tap);
        if (free.ratioSigma() > 0) {
            slope.accept(term.entries[2], 0, across.minus(own.times(2)).times(1 / tap.abs()));
        }
        if (free.shiftSigma() > 0) {
            slope.accept(term.entries[2], 1, across.times(new Complex(0, term.atFrom ? -1 : 1)));
        }
    }
}
