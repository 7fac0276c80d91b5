package dev.tieline.bench;

import dev.tieline.estimator.Method;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Meter;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Tables I and II of the paper, by Monte Carlo. */
final class PaperTables {
    /** The paper's Table II: genie-aided, least squares, largest normalised residual and Huber, under S0 to S3. */
    static final double[][] PAPER = {
        {0.0278, 0.0278, 0.0286, 0.0281},
        {0.0313, 0.0318, 0.0331, 0.0322},
        {0.0336, 0.1431, 0.0404, 0.0390},
        {0.0367, 0.1434, 0.0407, 0.0390}
    };

    private static final int RUNS = 1000;

    private PaperTables() {}

    /** Clean frames of a case's meters, at its power flow. */
    static Simulation simulation(Case c) {
        Topology topology = new Topology(c.network());
        return new Simulation(topology, PowerFlow.operatingPoint(topology, System.err::println), c.meters(), 0, 1);
    }

    /** The paper's error: the length of each area's error divided by its number of states, averaged over the areas. */
    static double perArea(double[] a, double[] b, IntUnaryOperator areaOfBus) {
        double[] distances = Simulation.distances(a, b);
        return IntStream.range(0, distances.length)
                .filter(bus -> !Double.isNaN(distances[bus]))
                .boxed()
                .collect(Collectors.groupingBy(areaOfBus::applyAsInt))
                .values()
                .stream()
                .mapToDouble(buses -> Math.sqrt(buses.stream()
                                .mapToDouble(bus -> distances[bus] * distances[bus])
                                .sum())
                        / (2 * buses.size()))
                .average()
                .orElse(Double.NaN);
    }

    /** Table I's column: the internal, local and global estimator's error. */
    static double[] tableOne(Case c) {
        Areas areas = PaperGrids.areas(c);
        Simulation simulation = simulation(c);
        StateEstimator estimator = c.estimator(Case.WLS);
        double[] sums = new double[3];
        for (int run = 0; run < RUNS; run++) {
            double[] z = simulation.nextFrame();
            for (int kind = 0; kind < 2; kind++) {
                double[] pieced = new double[simulation.voltages().length];
                for (int area = 0; area < areas.names().size(); area++) {
                    double[] alone = estimator
                            .estimate(ofArea(c, areas, area, kind == 1, z))
                            .voltages();
                    for (int s = 0; s < pieced.length; s++) {
                        pieced[s] = areas.areaOf(s / 2) == area ? alone[s] : pieced[s];
                    }
                }
                sums[kind] += perArea(pieced, simulation.voltages(), areas::areaOf) / RUNS;
            }
            sums[2] += perArea(estimator.estimate(z).voltages(), simulation.voltages(), bus -> 0) / RUNS;
        }
        return sums;
    }

    private static double[] ofArea(Case c, Areas areas, int area, boolean withTies, double[] z) {
        return IntStream.range(0, z.length)
                .mapToDouble(i -> {
                    Meter m = c.meters().get(i);
                    boolean tie = m.branch() != Meter.NO_BRANCH
                            && areas.areaOf(c.network()
                                            .branches()
                                            .get(m.branch())
                                            .otherEnd(m.bus()))
                                    != area;
                    return areas.areaOf(m.bus()) == area && (withTies || !tie) ? z[i] : Double.NaN;
                })
                .toArray();
    }

    static boolean isOnLine(Case c, Meter meter, String a, String b) {
        if (meter.branch() == Meter.NO_BRANCH) {
            return false;
        }
        Branch branch = c.network().branches().get(meter.branch());
        return Set.of(branch.from(), branch.to())
                .equals(Set.of(c.network().busIndex(a), c.network().busIndex(b)));
    }

    /** Scenario S1 spoils line (4,7), S2 also the voltage of bus 5, and S3 also line (10,11). */
    static double[] spoil(Case c, double[] z, int scenario, double factor) {
        return IntStream.range(0, z.length)
                .mapToDouble(i -> {
                    Meter m = c.meters().get(i);
                    boolean bad = (scenario >= 1 && isOnLine(c, m, "4", "7"))
                            || (scenario >= 2
                                    && m.type().isVoltage()
                                    && m.bus() == c.network().busIndex("5"))
                            || (scenario >= 3 && isOnLine(c, m, "10", "11"));
                    return bad ? z[i] * factor : z[i];
                })
                .toArray();
    }

    /** The mean length of the error, laid out as {@link #PAPER}. */
    static double[][] tableTwo(Case c) {
        Simulation simulation = simulation(c);
        List<StateEstimator> estimators = Stream.of(Method.WLS, Method.WLS, Method.LNR, Method.HUBER)
                .map(method -> c.estimator(Case.WLS.withMethod(method)))
                .toList();
        double[][] means = new double[4][4];
        for (int run = 0; run < RUNS; run++) {
            double[] z = simulation.nextFrame();
            for (int cell = 0; cell < 16; cell++) {
                double[] voltages = estimators
                        .get(cell % 4)
                        .estimate(spoil(c, z, cell / 4, cell % 4 == 0 ? Double.NaN : 1.2))
                        .voltages();
                means[cell / 4][cell % 4] += Math.sqrt(Arrays.stream(simulation.errors(voltages))
                                .map(e -> e * e)
                                .sum())
                        / RUNS;
            }
        }
        return means;
    }
}
