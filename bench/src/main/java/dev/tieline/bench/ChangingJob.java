package dev.tieline.bench;

import dev.tieline.estimator.Settings;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.following.Controls;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.Day;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The field scada job on a grid in which five taps move in every frame, and a breaker in every tenth.
 *
 * @param frames the readings, and then the controls' values
 * @param fixed as many frames of the same meters, in which nothing moves
 */
record ChangingJob(Network network, List<Meter> meters, List<Control> controls, double[][] frames, double[][] fixed) {
    /** The breakers come first among the controls, and then the taps. */
    private static final int BREAKERS = 20;

    private static final int TAPS = 50;
    static final double TAP_STEP = 0.00625;

    static ChangingJob of(Network network, int count) {
        Random random = new Random(1);
        Network truth = FieldJob.perturbed(network, random);
        List<Meter> meters = FieldJob.meters(new Topology(network), FieldJob.Kind.SCADA, random);
        List<Control> controls = controls(network, random);
        Topology steady = new Topology(truth);
        Simulation simulation =
                new Simulation(steady, new PowerFlow(steady).solve(bus -> 1).orElseThrow(), meters, 0, 1);
        simulation.inTheField();
        double[][] fixed = Stream.generate(simulation::nextFrame).limit(count).toArray(double[][]::new);

        double[] own = controls.stream()
                .mapToDouble(c -> c.kind() == Control.Kind.STATUS
                        ? 1
                        : network.branches().get(c.element()).tap().abs())
                .toArray();
        double[] values = own.clone();
        double[][] frames = new double[count][];
        for (int k = 0; k < count; ) {
            double[] next = values.clone();
            random.ints(BREAKERS, own.length)
                    .distinct()
                    .limit(5)
                    .forEach(tap -> next[tap] += (random.nextBoolean() ? TAP_STEP : -TAP_STEP) * own[tap]);
            int breaker = random.nextInt(BREAKERS);
            next[breaker] = k % 10 == 9 ? 1 - next[breaker] : next[breaker];
            Topology now = new Topology(new Controls(truth, controls).network(next));
            Optional<double[]> state = new PowerFlow(now).solve(bus -> 1);
            if (state.isPresent()) {
                values = next;
                simulation.moveTo(now, state.get());
                frames[k++] = DoubleStream.concat(Arrays.stream(simulation.nextFrame()), Arrays.stream(values))
                        .toArray();
            }
        }
        return new ChangingJob(network, meters, controls, frames, fixed);
    }

    /** Lines that together part no island, and transformers that the peer can model. */
    private static List<Control> controls(Network network, Random random) {
        List<Integer> order = new ArrayList<>(
                IntStream.range(0, network.branches().size()).boxed().toList());
        Collections.shuffle(order, random);
        Map<Integer, Branch> open = new HashMap<>();
        List<Control> taps = new ArrayList<>();
        for (int k : order) {
            Branch branch = network.branches().get(k);
            boolean transformer = network.buses().get(branch.from()).baseKv()
                    != network.buses().get(branch.to()).baseKv();
            if (transformer
                    && taps.size() < TAPS
                    && branch.fromShunt().abs() == 0
                    && branch.tap().im() == 0
                    && branch.impedance().im() > 0) {
                taps.add(Control.of("t" + k, Control.Kind.TAP, k));
            } else if (!transformer && open.size() < BREAKERS && branch.inService() && Day.canOpen(network, k, open)) {
                open.put(k, branch.withService(false));
            }
        }
        return Stream.concat(
                        open.keySet().stream().sorted().map(k -> Control.of("s" + k, Control.Kind.STATUS, k)),
                        taps.stream())
                .toList();
    }

    StateEstimator.Builder builder(Network of, Settings settings) {
        return StateEstimator.builder(of, meters)
                .zeroInjection(network.passiveBuses())
                .settings(settings);
    }
}
