package dev.tieline.grid.internal.simulation;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Control;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.following.Controls;
import dev.tieline.grid.internal.network.Components;
import dev.tieline.grid.internal.network.Topology;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** A day of a grid: the load follows the clock, taps move, shunts go off at night, and some branches are out for a few hours. One owner. */
public final class Day {
    /** So many controls of each kind at most; and how often a tap moves in a day, by what share of its ratio, and how many steps at most from its own. */
    private static final int EACH_KIND = 6;

    private static final double TAP_MOVES = 8;
    private static final double TAP_STEP = 0.00625;
    private static final int MOST_STEPS = 4;

    /** The share of its load that the grid loses at night, and the share of the day for which a branch is out. */
    private static final double NIGHT = 0.15;

    private static final double OUTAGE = 0.1;

    public final List<Control> controls = new ArrayList<>();
    public final Simulation simulation;
    private final Network network;
    private final Controls setting;
    private final Random random;
    private final long frames;

    /** By control: when in the day its branch opens, or its tap's steps from its own. */
    private final double[] plan;

    private double[] values;
    private Topology topology;
    private PowerFlow flow;
    private long frame;

    /** Goes on from a simulation of a topology's operating point. */
    public Day(Topology topology, Simulation simulation, long frames, long seed) {
        this.topology = topology;
        this.simulation = simulation;
        this.frames = frames;
        network = topology.network();
        random = new Random(seed);
        List<Branch> branches = network.branches();
        IntPredicate ordinary = k -> branches.get(k).inService() && !topology.isSwitch(branches.get(k));
        Map<Integer, Branch> open = new HashMap<>();
        choose(
                Control.Kind.STATUS,
                "status",
                branches.size(),
                k -> ordinary.test(k)
                        && canOpen(network, k, open)
                        && open.put(k, branches.get(k).withService(false)) == null);
        choose(
                Control.Kind.TAP,
                "tap",
                branches.size(),
                k -> ordinary.test(k) && Math.abs(branches.get(k).tap().abs() - 1) > 1e-9);
        choose(
                Control.Kind.SHUNT_B,
                "shunt",
                network.buses().size(),
                bus -> network.buses().get(bus).shunt().im() != 0);
        setting = new Controls(network, controls);
        plan = controls.stream()
                .mapToDouble(control -> control.kind() == Control.Kind.STATUS ? (1 - OUTAGE) * random.nextDouble() : 0)
                .toArray();
        values = IntStream.range(0, plan.length)
                .mapToDouble(k -> value(k, Double.NaN))
                .toArray();
        flow = new PowerFlow(topology);
    }

    private void choose(Control.Kind kind, String name, int count, IntPredicate fits) {
        List<Integer> order = new ArrayList<>(IntStream.range(0, count).boxed().toList());
        Collections.shuffle(order, random);
        order.stream()
                .filter(fits::test)
                .limit(EACH_KIND)
                .forEach(element -> controls.add(Control.of(name + (element + 1), kind, element)));
    }

    /** Whether a branch parts no island, even with some others open. */
    public static boolean canOpen(Network network, int number, Map<Integer, Branch> open) {
        Branch branch = network.branches().get(number);
        Components joined = Components.ofBuses(
                network.with(Map.of(), open).with(Map.of(), Map.of(number, branch.withService(false))));
        return joined.root(branch.from()) == joined.root(branch.to());
    }

    /** At a share of the day; for NaN, the network's own. */
    private double value(int k, double time) {
        int element = controls.get(k).element();
        return switch (controls.get(k).kind()) {
            case STATUS -> time >= plan[k] && time < plan[k] + OUTAGE ? 0 : 1;
            case SHUNT_B ->
                time < 0.25 || time > 0.9
                        ? 0
                        : network.buses().get(element).shunt().im();
            default -> network.branches().get(element).tap().abs() * (1 + TAP_STEP * plan[k]);
        };
    }

    /** The readings, and after them the controls' values. What would leave no power flow does not happen. The simulation then has the true voltages. */
    public double[] nextFrame() {
        double time = (double) frame++ / frames;
        for (int k = 0; k < plan.length; k++) {
            if (controls.get(k).kind() == Control.Kind.TAP && random.nextDouble() < TAP_MOVES / frames) {
                plan[k] = Math.max(-MOST_STEPS, Math.min(MOST_STEPS, plan[k] + (random.nextBoolean() ? 1 : -1)));
            }
        }
        double[] wanted =
                IntStream.range(0, plan.length).mapToDouble(k -> value(k, time)).toArray();
        double load = 1 - NIGHT * (1 + Math.cos(2 * Math.PI * (time - 0.125))) / 2;
        if (Arrays.equals(wanted, values) || !moveTo(wanted, load)) {
            flow.solve(bus -> load).ifPresent(state -> simulation.moveTo(topology, state));
        }
        return DoubleStream.concat(Arrays.stream(simulation.nextFrame()), Arrays.stream(values))
                .toArray();
    }

    private boolean moveTo(double[] wanted, double load) {
        Topology next = new Topology(setting.network(wanted));
        PowerFlow nextFlow = new PowerFlow(next);
        Optional<double[]> state = nextFlow.solve(bus -> load).filter(next::isPlausible);
        if (state.isPresent()) {
            values = wanted;
            topology = next;
            flow = nextFlow;
            simulation.moveTo(next, state.get());
        }
        return state.isPresent();
    }
}
