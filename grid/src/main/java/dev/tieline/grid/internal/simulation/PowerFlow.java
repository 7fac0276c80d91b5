package dev.tieline.grid.internal.simulation;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.ac.AcModel;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.References;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntToDoubleFunction;

/** The operating point of a case, for simulations: an estimate from exactly as many readings as there are states. */
public final class PowerFlow {
    private final List<Meter> meters = new ArrayList<>();
    private final Topology topology;
    private final GridModel model;

    public PowerFlow(Topology topology) {
        this(topology, true);
    }

    /** Starts from the case's voltages, or else from the flat profile, which follows the phase shifts. */
    public PowerFlow(Topology topology, boolean startFromCase) {
        this(topology, startFromCase, false);
    }

    /** With {@code everyReference}, each reference bus holds its angle, and not just one in each island. */
    private PowerFlow(Topology topology, boolean startFromCase, boolean everyReference) {
        this.topology = topology;
        List<Bus> buses = topology.network().buses();
        boolean[] slack = new boolean[buses.size()];
        for (int bus : References.choose(topology, List.of(), new ArrayList<>())) {
            slack[bus] = true;
        }
        // Buses that closed switches join have one voltage, which one of them holds.
        BitSet heldNodes = new BitSet();
        Arrays.stream(Ints.where(slack.length, bus -> slack[bus])).forEach(bus -> heldNodes.set(topology.node(bus)));
        for (int bus = 0; bus < buses.size(); bus++) {
            Bus.Kind kind = buses.get(bus).kind();
            if (kind != Bus.Kind.ISOLATED) {
                boolean held = slack[bus]
                        || ((kind == Bus.Kind.REFERENCE || kind == Bus.Kind.GENERATOR)
                                && !heldNodes.get(topology.node(bus)));
                heldNodes.set(topology.node(bus), held || heldNodes.get(topology.node(bus)));
                meters.add(Meter.atBus("", held ? MeterType.VM : MeterType.Q, bus, held ? 1e-4 : 0.01));
                meters.add(
                        everyReference && held && kind == Bus.Kind.REFERENCE
                                ? Meter.atBus("", MeterType.VA, bus, 0.001)
                                : Meter.atBus("", MeterType.P, bus, slack[bus] ? Double.POSITIVE_INFINITY : 0.01));
            }
        }
        ModelOptions options = new ModelOptions(new BitSet(), List.of(), Map.of(), false, startFromCase);
        model = AcModel.of(
                new Metering(topology, meters).forAc(options), options, SolverContext.central(settings()), false);
    }

    private static Settings settings() {
        return Settings.defaults().withMethod(Method.WLS).withTolerance(1e-8).withMaxIterations(30);
    }

    /** The state with each bus's injection times a factor; empty if none is found. */
    public Optional<double[]> solve(IntToDoubleFunction factor) {
        double[] frame = new double[meters.size()];
        for (int i = 0; i < frame.length; i += 2) {
            Bus bus = topology.network().buses().get(meters.get(i).bus());
            Complex injection =
                    bus.injection().times(factor.applyAsDouble(meters.get(i).bus()));
            frame[i] = meters.get(i).type() == MeterType.VM ? bus.voltage().abs() : injection.im();
            frame[i + 1] =
                    meters.get(i + 1).type() == MeterType.VA ? bus.voltage().degrees() : injection.re();
        }
        try (Run run = new Run(settings())) {
            Estimate found = model.estimate(new double[][] {frame}, run).get(0);
            double[] state = found.state();
            boolean solved = found.status() != Status.NOT_CONVERGED
                    && found.objective() < 1e-3
                    && meters.stream().noneMatch(m -> Double.isNaN(state[2 * topology.node(m.bus())]));
            double[] fallback = topology.caseState();
            Arrays.setAll(state, s -> Double.isNaN(state[s]) ? fallback[s] : state[s]);
            return solved ? Optional.of(state) : Optional.empty();
        }
    }

    /** The power flow or, with a warning where none is found, the voltages that the case gives. */
    public static double[] operatingPoint(Topology topology, Consumer<String> warnings) {
        return new PowerFlow(topology)
                .solve(bus -> 1)
                .or(() -> new PowerFlow(topology, false, false).solve(bus -> 1))
                .or(() -> new PowerFlow(topology, true, true).solve(bus -> 1))
                .orElseGet(() -> {
                    warnings.accept("no power flow was found, so the true state is the voltages that the case gives");
                    return topology.caseState();
                });
    }
}
