package dev.tieline.bench;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.grid.internal.causes.TrueGrid;
import dev.tieline.grid.internal.network.Topology;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** The kinds of lasting fault in the trials on field data, and how each is drawn. No branch is opened that would cut the grid in two. */
enum FieldFault {
    TRIP,

    /** Of a power; with PMUs alone, a current transformer that is wired the wrong way round. */
    SWAPPED_SIGN,
    TURNED_CLOCK,
    DRIFTING_CLOCK,
    TAP,
    IMPEDANCE,

    /** A vector group's 30 degrees where no loop forbids it, or else 2 to 10. */
    MISSING_SHIFT,
    SPLIT_BUS,

    /** A trip; and at one of its ends another, a swapped sign, or a wrong impedance. */
    TWO_ADJACENT;

    /** Faults that hold from a frame on. */
    record Drawn(List<Cause> causes, int onset) {}

    boolean suits(FieldSite site) {
        return (this != TURNED_CLOCK && this != DRIFTING_CLOCK)
                || !site.devices.names().isEmpty();
    }

    /** Empty if what is drawn cannot have this fault. */
    Optional<Drawn> draw(FieldSite site, SplittableRandom random) {
        int onset = this == IMPEDANCE || this == MISSING_SHIFT || random.nextInt(3) == 0 ? 0 : random.nextInt(40);
        Network network = site.network;
        int branch = random.nextInt(network.branches().size());
        Branch drawn = network.branches().get(branch);
        boolean transformer = isTransformer(network, branch);
        int sign = random.nextBoolean() ? 1 : -1;
        int device = random.nextInt(Math.max(1, site.devices.names().size()));
        double rate = sign * random.nextDouble(0.03, 1);
        List<Cause> causes =
                switch (this) {
                    case TRIP -> List.of(trip(branch));
                    case SWAPPED_SIGN -> swapped(site, IntStream.range(0, site.meters.size()), random);
                    case TURNED_CLOCK ->
                        List.of(new Cause(
                                Cause.Kind.DEVICE_ANGLE, device, sign * 2 * Math.pow(90, random.nextDouble())));
                    case DRIFTING_CLOCK ->
                        List.of(new Cause(Cause.Kind.DEVICE_ANGLE, device, -rate * onset, Double.NaN, rate, List.of()));
                    case TAP ->
                        transformer
                                ? List.of(new Cause(
                                        Cause.Kind.TAP,
                                        branch,
                                        drawn.tap().abs() * (1 + sign * random.nextDouble(0.025, 0.1))))
                                : List.of();
                    case IMPEDANCE -> List.of(impedance(branch, random));
                    case MISSING_SHIFT ->
                        transformer
                                ? List.of(new Cause(
                                        Cause.Kind.SHIFT,
                                        branch,
                                        drawn.tap().degrees()
                                                + sign
                                                        * (isWhole(network, List.of(trip(branch)))
                                                                ? random.nextDouble(2, 10)
                                                                : 30)))
                                : List.of();
                    case SPLIT_BUS -> split(network, drawn.from(), random);
                    case TWO_ADJACENT -> adjacent(site, branch, random);
                };
        return causes.isEmpty() || !drawn.inService() || !isWhole(network, causes)
                ? Optional.empty()
                : Optional.of(new Drawn(causes, onset));
    }

    static boolean isTransformer(Network network, int number) {
        Branch branch = network.branches().get(number);
        return branch.inService()
                && (!branch.tap().equals(Complex.ONE)
                        || network.buses().get(branch.from()).baseKv()
                                != network.buses().get(branch.to()).baseKv());
    }

    private static boolean isWhole(Network network, List<Cause> causes) {
        return new Topology(TrueGrid.network(network, causes)).islands() == new Topology(network).islands();
    }

    private static Cause trip(int branch) {
        return new Cause(Cause.Kind.BRANCH_OPEN, branch, Double.NaN);
    }

    private static Cause impedance(int branch, SplittableRandom random) {
        return new Cause(Cause.Kind.IMPEDANCE, branch, random.nextDouble(1.3, 4));
    }

    private static List<Cause> swapped(FieldSite site, IntStream among, SplittableRandom random) {
        boolean powers = site.meters.stream().anyMatch(meter -> meter.type() == MeterType.P);
        int[] meters = among.filter(i -> {
                    MeterType type = site.meters.get(i).type();
                    return powers
                            ? (type == MeterType.P || type == MeterType.Q)
                                    && Math.abs(site.usual(i))
                                            > site.meters.get(i).sigma()
                            : type == MeterType.IA;
                })
                .toArray();
        return meters.length == 0
                ? List.of()
                : List.of(new Cause(
                        powers ? Cause.Kind.METER_SCALE : Cause.Kind.METER_OFFSET,
                        meters[random.nextInt(meters.length)],
                        powers ? -1 : 180));
    }

    private static List<Cause> split(Network network, int bus, SplittableRandom random) {
        int[] all = new Topology(network).branchesAt(bus);
        List<Integer> section =
                Arrays.stream(all).filter(k -> random.nextBoolean()).boxed().toList();
        return section.size() < 2 || all.length - section.size() < 2
                ? List.of()
                : List.of(new Cause(Cause.Kind.BUS_SPLIT, bus, section));
    }

    private static List<Cause> adjacent(FieldSite site, int branch, SplittableRandom random) {
        int bus = site.network.branches().get(branch).to();
        int[] others = Arrays.stream(new Topology(site.network).branchesAt(bus))
                .filter(k -> k != branch)
                .toArray();
        if (others.length == 0) {
            return List.of();
        }
        int other = others[random.nextInt(others.length)];
        List<Cause> second =
                switch (random.nextInt(3)) {
                    case 0 -> List.of(trip(other));
                    case 1 -> List.of(impedance(other, random));
                    default ->
                        swapped(
                                site,
                                IntStream.range(0, site.meters.size())
                                        .filter(i -> site.meters.get(i).bus() == bus
                                                && site.meters.get(i).branch() != branch),
                                random);
                };
        return second.isEmpty() ? second : List.of(trip(branch), second.get(0));
    }
}
