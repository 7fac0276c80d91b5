package dev.tieline.grid.internal.boundary;

import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.admm.Layout;
import dev.tieline.estimator.internal.admm.ReliableTransport;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Surroundings;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;

/**
 * The {@link Surroundings} of one area, over a transport. Given to an estimator's builder as its transport, it makes that
 * estimator this area's part in an estimate of the whole. Making one is a meeting point. One owner.
 */
public final class Boundary implements Surroundings, ReliableTransport {
    public final Topology topology;
    private final Seams seams;
    private final Transport transport;
    private final Skeleton skeleton;
    private final IntToDoubleFunction lastAngles;

    /** See {@link #lastAngle}. */
    public Boundary(Network network, Seams seams, ReliableTransport transport, IntToDoubleFunction lastAngles) {
        this.lastAngles = lastAngles;
        this.seams = seams;
        this.transport = transport;
        topology = new Topology(network, this);
        skeleton = new Skeleton(topology, seams, transport);
    }

    /** The layout of states that are the two parts of each unknown. */
    public Layout layout(double[] start) {
        int[] owner = new int[start.length];
        Arrays.setAll(owner, s -> seams.owner()[topology.home(s / 2)]);
        int[][] states = new int[seams.areas()][0];
        states[seams.own()] = Ints.identity(start.length);
        List<Layout.Link> links = new ArrayList<>();
        seams.shared()
                .forEach((neighbour, buses) -> links.add(new Layout.Link(
                        neighbour,
                        Arrays.stream(buses)
                                .map(topology::node)
                                .flatMap(node -> IntStream.of(2 * node, 2 * node + 1))
                                .toArray())));
        return new Layout(owner, states, start, links);
    }

    /** This area's number. */
    public int area() {
        return seams.own();
    }

    @Override
    public List<Message> exchange(List<Message> outgoing) {
        return transport.exchange(outgoing);
    }

    @Override
    public double[] sum(double[] values) {
        return transport.sum(values);
    }

    @Override
    public int protocol() {
        return seams.protocol();
    }

    @Override
    public boolean hasOtherHosts() {
        return seams.areas() > 1;
    }

    @Override
    public boolean lacksAreas() {
        return !seams.complete();
    }

    @Override
    public double lastAngle(int bus) {
        return lastAngles.applyAsDouble(bus);
    }

    @Override
    public int joinedTo(int bus) {
        return seams.joinedTo()[bus];
    }

    @Override
    public Map<Integer, Double> shifts() {
        return skeleton.shifts;
    }

    @Override
    public double sum(double here) {
        return sum(new double[] {here})[0];
    }

    @Override
    public double largest(double here) {
        double[] byArea = new double[seams.areas()];
        byArea[seams.own()] = here;
        return Arrays.stream(sum(byArea)).max().orElseThrow();
    }

    @Override
    public void sumByIsland(double[] values, int width) {
        double[] parts = new double[width * skeleton.islands];
        int[] shared = Ints.where(values.length, at -> skeleton.island[at / width] >= 0);
        for (int at : shared) {
            parts[width * skeleton.island[at / width] + at % width] += values[at];
        }
        double[] sums = sum(parts);
        for (int at : shared) {
            values[at] = sums[width * skeleton.island[at / width] + at % width];
        }
    }

    @Override
    public boolean[] leads(int[] rankByIsland) {
        int areas = seams.areas();
        double[] offers = new double[areas * skeleton.islands];
        int[] best = Ints.filled(skeleton.islands, -1);
        boolean[] leads = new boolean[rankByIsland.length];
        for (int island = 0; island < leads.length; island++) {
            int whole = skeleton.island[island];
            leads[island] = whole < 0;
            if (whole >= 0 && rankByIsland[island] > offers[whole * areas + seams.own()]) {
                offers[whole * areas + seams.own()] = rankByIsland[island];
                best[whole] = island;
            }
        }
        double[] all = sum(offers);
        for (int whole : Ints.where(best.length, k -> best[k] >= 0)) {
            double own = rankByIsland[best[whole]];
            leads[best[whole]] = IntStream.range(0, areas)
                    .allMatch(area -> all[whole * areas + area] < own
                            || (all[whole * areas + area] == own && area >= seams.own()));
        }
        return leads;
    }

    @Override
    public void join(boolean[] byNode) {
        for (Message message : tell(1, (node, part) -> byNode[node] ? 1 : 0)) {
            int[] buses = shared(message);
            for (int i = 0; i < buses.length; i++) {
                byNode[topology.node(buses[i])] |= message.values()[i] != 0;
            }
        }
    }

    @Override
    public void adoptOwners(Lanes x, int lane, int[] blockOf) {
        for (Message message : tell(2, (node, part) -> x.get(2 * blockOf[node] + part, lane))) {
            int[] buses = shared(message);
            for (int at : Ints.where(2 * buses.length, k -> seams.owner()[buses[k / 2]] == message.from())) {
                x.set(2 * blockOf[topology.node(buses[at / 2])] + at % 2, lane, message.values()[at]);
            }
        }
    }

    private int[] shared(Message message) {
        return Objects.requireNonNull(seams.shared().get(message.from()));
    }

    /** Sends each neighbour so many numbers for each shared node, and returns theirs. */
    private List<Message> tell(int width, ToDoubleBiFunction<Integer, Integer> value) {
        List<Message> outgoing = new ArrayList<>();
        seams.shared().forEach((neighbour, buses) -> {
            double[] values = new double[width * buses.length];
            Arrays.setAll(values, at -> value.applyAsDouble(topology.node(buses[at / width]), at % width));
            outgoing.add(new Message(seams.own(), neighbour, 0, values));
        });
        return exchange(outgoing);
    }

    @Override
    public boolean isFirstVersion() {
        return protocol() == 1;
    }
}
