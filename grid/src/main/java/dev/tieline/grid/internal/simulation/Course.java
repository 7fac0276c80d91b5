package dev.tieline.grid.internal.simulation;

import dev.tieline.grid.Network;
import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.grid.internal.causes.Devices;
import dev.tieline.grid.internal.causes.TrueGrid;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Lazy;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A simulation over time: the load may move, and faults begin. One owner. */
public final class Course {
    public final Simulation simulation;
    private final Network network;
    private final @Nullable LoadWalk walk;
    private final List<Fault> faults;
    private final Consumer<String> warnings;
    private final Supplier<Devices> devices;
    private final Map<Fault, Double> held = new HashMap<>();
    private Topology topology;
    private @Nullable PowerFlow flow;
    private long frame;
    private boolean warned;

    /**
     * Goes on from a simulation of a topology's operating point.
     *
     * @param swing see {@link LoadWalk}
     */
    public Course(
            Topology topology,
            Simulation simulation,
            double swing,
            List<Fault> faults,
            long seed,
            Consumer<String> warnings) {
        this.topology = topology;
        this.simulation = simulation;
        this.faults = faults;
        this.warnings = warnings;
        network = topology.network();
        walk = swing > 0 ? new LoadWalk(network, swing, ~seed) : null;
        devices = new Lazy<>(() -> Devices.byBus(topology.network(), simulation.meters()));
    }

    /** One in which nothing happens. */
    public static Course steady(Network network, Simulation simulation) {
        return new Course(new Topology(network), simulation, 0, List.of(), 0, warning -> {});
    }

    /** Whether the true voltages may change. */
    public boolean moves() {
        return walk != null
                || faults.stream().anyMatch(fault -> fault.cause().kind().isOfBranch() && fault.from() > 0);
    }

    /** The simulation then has this frame's true voltages. */
    public double[] nextFrame() {
        List<Fault> begun =
                faults.stream().filter(fault -> fault.from() <= frame).toList();
        if (begun.stream()
                .anyMatch(fault -> fault.from() == frame && fault.cause().kind().isOfBranch())) {
            topology = new Topology(
                    TrueGrid.network(network, begun.stream().map(Fault::cause).toList()));
            flow = null;
            simulation.moveTo(topology, PowerFlow.operatingPoint(topology, warnings));
        }
        if (walk != null) {
            flow = flow != null ? flow : new PowerFlow(topology);
            flow.solve(walk.next()).ifPresentOrElse(state -> simulation.moveTo(topology, state), () -> {
                if (!warned) {
                    warnings.accept("no power flow was found for the load of frame " + frame
                            + ": such frames keep the state of the one before");
                }
                warned = true;
            });
        }
        frame++;
        double[] readings = simulation.nextFrame();
        begun.forEach(fault -> spoil(fault, readings));
        return readings;
    }

    private void spoil(Fault fault, double[] readings) {
        Cause cause = fault.cause();
        double size = held.computeIfAbsent(
                fault,
                first -> cause.kind() == Cause.Kind.METER_STUCK && Double.isNaN(cause.size())
                        ? readings[cause.subject()]
                        : cause.size());
        Fault.spoil(new Cause(cause.kind(), cause.subject(), size), devices.get(), readings);
    }
}
