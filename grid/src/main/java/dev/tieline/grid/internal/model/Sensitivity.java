package dev.tieline.grid.internal.model;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.FreeTap;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Terms;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** How a model's linearised rows answer to a change of a branch. A row that depends on a current I changes by Re(g ΔI), with g read off its Jacobian. One owner. */
public final class Sensitivity {
    /** The share by which a branch's parameters are ordinarily off, at most. */
    public static final double USUAL_TOLERANCE = 0.03;

    /**
     * The first two errors must span every change of the series current. So the tolerance counts as at least this share, the current as so many per unit on
     * 100 MVA, and the resistance and the reactance as this share of the impedance.
     */
    private static final double LEAST_TOLERANCE = 0.001;

    private static final double LEAST_CURRENT = 0.01;
    private static final double LEAST_PART = 0.1;

    /** So many grids give a standard deviation to about a sixth. */
    private static final int DRAWS = 20;

    public final Network network;
    public final Quantities state;
    public final Topology topology;
    public final GridModel model;

    /** By row; zero for one of a voltage. */
    private final Complex[] gradient;

    /** By bus, the rows of its currents and powers. */
    private final int[][] rowsAt;

    /** Takes a row's number and its change. */
    public interface Sink {
        void add(int row, double change);
    }

    /** The matrix has the model's rows, each with any scale. */
    public Sensitivity(GridModel model, Topology topology, Csr h, double[] state) {
        this.model = model;
        this.topology = topology;
        this.state = new Quantities(topology, state);
        Map<Integer, Branch> estimated = new HashMap<>();
        for (FreeTap free : topology.freeTaps) {
            Complex tap = topology.tap(free.branch(), state);
            if (Double.isFinite(tap.abs())) {
                estimated.put(
                        free.branch(),
                        topology.network().branches().get(free.branch()).withTap(tap.abs(), tap.degrees()));
            }
        }
        network = estimated.isEmpty() ? topology.network() : topology.network().with(Map.of(), estimated);
        gradient = new Complex[h.rows()];
        Terms terms = new Terms();
        Arrays.setAll(gradient, row -> model.meter(row).type().isVoltage() ? Complex.ZERO : gradient(h, row, terms));
        rowsAt = Ints.grouped(
                network.buses().size(),
                h.rows(),
                row -> gradient[row].abs() > 0 ? IntStream.of(model.meter(row).bus()) : IntStream.empty());
    }

    /** A power also depends on its own node by the voltage there, so another unknown must tell. */
    private Complex gradient(Csr h, int row, Terms terms) {
        Meter meter = model.meter(row);
        topology.phasor(meter, terms);
        for (int k = 0; k < terms.size; k++) {
            Complex coefficient = new Complex(terms.re[k], terms.im[k]);
            int at = Arrays.binarySearch(h.index(), h.start()[row], h.start()[row + 1], 2 * terms.unknown[k]);
            if (terms.unknown[k] != topology.node(meter.bus()) && coefficient.abs() > 0 && at >= 0) {
                return new Complex(h.value()[at], -h.value()[at + 1]).times(coefficient.inverse());
            }
        }
        return Complex.ZERO;
    }

    /** Whether a branch is closed and has an impedance. */
    public boolean hasParameters(int branch) {
        Branch given = network.branches().get(branch);
        return given.inService() && !topology.isSwitch(given) && given.from() != given.to();
    }

    /** That of a row at one of the branch's ends. One that is unknown counts as none. */
    public double change(int row, int branch, Ends change) {
        Complex current =
                model.meter(row).bus() == network.branches().get(branch).from() ? change.from() : change.to();
        double value = gradient[row].re() * current.re() - gradient[row].im() * current.im();
        return Double.isFinite(value) ? value : 0;
    }

    public void forEachRow(int branch, Ends change, Sink sink) {
        Branch given = network.branches().get(branch);
        for (int bus : new int[] {given.from(), given.to()}) {
            for (int row : rowsAt[bus]) {
                int own = model.meter(row).branch();
                if (own == branch || own == Meter.NO_BRANCH) {
                    sink.add(row, change(row, branch, change));
                }
            }
        }
    }

    /**
     * What one standard deviation of each of a branch's ordinary errors does: of its resistance and its reactance, and of its two shunts if it has any.
     *
     * @param tolerance the share by which each is off at most, evenly spread
     */
    public List<Ends> ordinaryErrors(int branch, double tolerance) {
        if (!hasParameters(branch)) {
            return List.of();
        }
        Branch b = network.branches().get(branch);
        double share = Math.max(tolerance, LEAST_TOLERANCE) / Math.sqrt(3);
        Complex through = Ends.through(b, state);
        double least = LEAST_CURRENT * topology.currentUnit();
        Complex perOhm = (through.abs() < least ? Complex.polar(least, through.degrees()) : through)
                .times(b.impedance().inverse())
                .times(share);
        double floor = LEAST_PART * b.impedance().abs();
        Ends resistance =
                Ends.series(b, perOhm.times(Math.max(Math.abs(b.impedance().re()), floor)));
        Ends reactance = Ends.series(
                b, perOhm.times(Ends.J).times(Math.max(Math.abs(b.impedance().im()), floor)));
        return b.fromShunt().abs() + b.toShunt().abs() == 0
                ? List.of(resistance, reactance)
                : List.of(
                        resistance,
                        reactance,
                        Ends.shunts(b, state, share, share),
                        Ends.shunts(b, state, share / 2, -share / 2));
    }

    /** By row, what the ordinary errors of all branches together do, in each of some grids that are drawn; always the same ones. */
    public double[][] draws(double tolerance) {
        double[][] draws = new double[DRAWS][gradient.length];
        SplittableRandom random = new SplittableRandom(0);
        for (int k = 0; k < network.branches().size(); k++) {
            for (Ends error : ordinaryErrors(k, tolerance)) {
                long signs = random.nextLong();
                forEachRow(k, error, (row, change) -> {
                    for (int draw = 0; draw < DRAWS; draw++) {
                        draws[draw][row] += (signs >> draw & 1) == 0 ? change : -change;
                    }
                });
            }
        }
        return draws;
    }
}
