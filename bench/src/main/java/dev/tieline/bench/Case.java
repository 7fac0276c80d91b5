package dev.tieline.bench;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.grid.Areas;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.PhasorRows;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.kernel.GainAnalysis;
import dev.tieline.kernel.GainFactor;
import dev.tieline.kernel.SparseMatrix;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.problem.Rows;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;

/** A grid with meters and one frame of readings. */
record Case(String name, Network network, List<Meter> meters, double[] readings) {
    /** One thread. */
    static final Settings HUBER = Settings.defaults().withThreads(1);

    static final Settings WLS = HUBER.withMethod(Method.WLS);

    /** The checkout. */
    static Path root() {
        return Path.of(Objects.requireNonNullElse(System.getenv("TIELINE_ROOT"), "."));
    }

    /** A simulation of PMUs or SCADA at the power flow. */
    static Simulation simulate(Network network, boolean phasors, double badShare) {
        Topology topology = new Topology(network);
        return new Simulation(
                topology,
                PowerFlow.operatingPoint(topology, System.err::println),
                phasors ? Placement.phasors(topology, 1) : Placement.scada(topology),
                badShare,
                1);
    }

    static Case simulated(String name, Network network, boolean phasors, double badShare) {
        Simulation simulation = simulate(network, phasors, badShare);
        return new Case(name, network, simulation.meters(), simulation.nextFrame());
    }

    StateEstimator estimator(Settings settings, Areas areas) {
        return StateEstimator.builder(network, meters)
                .settings(settings)
                .areas(areas)
                .prepare();
    }

    /** The worst bus's distance between two estimates. */
    static double distance(GridEstimate a, GridEstimate b) {
        return Doubles.largest(Simulation.distances(a.voltages(), b.voltages()));
    }

    /** The whitened equations of phasor meters, whose rows are in the meters' order. */
    Rows rows() {
        PhasorRows phasors = new PhasorRows(new Metering(new Topology(network), meters));
        if (!Arrays.equals(phasors.meter, Ints.identity(meters.size()))) {
            throw new IllegalStateException(name + " does not list each phasor's parts together");
        }
        return phasors.rows;
    }

    /** Frames that differ: the readings, with fresh noise of half a sigma. */
    double[][] frames(int count) {
        SplittableRandom random = new SplittableRandom(count);
        double[][] frames = new double[count][readings.length];
        for (double[] frame : frames) {
            Arrays.setAll(frame, i -> readings[i] + 0.5 * meters.get(i).sigma() * random.nextGaussian());
        }
        return frames;
    }

    StateEstimator estimator(Settings settings) {
        return StateEstimator.builder(network, meters).settings(settings).prepare();
    }

    /** The kernel's factor for readings in their own units. */
    static GainFactor factor(Rows rows) {
        GainFactor factor = GainAnalysis.of(matrix(rows)).newFactor();
        if (!factor.factor(weights(rows))) {
            throw new IllegalStateException("the gain is singular");
        }
        return factor;
    }

    static double[] weights(Rows rows) {
        return Arrays.stream(rows.scale()).map(s -> s * s).toArray();
    }

    /** H before whitening. */
    static SparseMatrix matrix(Rows rows) {
        Csr h = rows.h();
        SparseMatrix.Builder matrix = SparseMatrix.builder(h.rows(), h.columns());
        for (int i = 0; i < h.rows(); i++) {
            for (int p = h.start()[i]; p < h.start()[i + 1]; p++) {
                matrix.add(i, h.index()[p], h.value()[p] / rows.scale()[i]);
            }
        }
        return matrix.build();
    }

    /** Runs a batch, and keeps nothing of its results but that each was ok. */
    static void drain(StateEstimator estimator, double[][] frames) {
        estimator.estimate(Arrays.asList(frames).iterator(), estimate -> {
            if (estimate.status() != Status.OK) {
                throw new IllegalStateException("a frame is " + estimate.status());
            }
        });
    }

    static List<GridEstimate> estimates(StateEstimator estimator, double[][] frames) {
        List<GridEstimate> estimates = new ArrayList<>();
        estimator.estimate(Arrays.asList(frames).iterator(), estimates::add);
        return estimates;
    }

    static double[][] voltages(StateEstimator estimator, double[][] frames) {
        return estimates(estimator, frames).stream().map(GridEstimate::voltages).toArray(double[][]::new);
    }
}
