package dev.tieline.grid.internal.model;

import dev.tieline.grid.Areas;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.VoltageLimit;
import dev.tieline.grid.internal.network.FreeTap;
import dev.tieline.grid.internal.network.References;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The meters of a network, checked, and which of them count. After the user's meters come <em>assumed</em> ones, whose
 * readings are constants: zero injections, pseudo-measurements, limits, free taps, and the angles of reference buses. Immutable.
 */
public final class Metering {
    /** Any will do, in degrees: nothing else bears on the angle that a reference holds. */
    private static final double REFERENCE_SIGMA = 0.001;

    /** A bus whose last angle is within so many degrees of its own has held that. */
    private static final double SAME_ANGLE = 1e-4;

    public final Topology topology;
    public final List<Meter> meters;
    /** The number of the user's meters. */
    public final int readings;
    /** The numbers of the meters that count. */
    public final int[] active;

    final double[] constants;
    /** The assumed meters that are limits or balances. */
    private final Map<Integer, Rows.Sense> senses;

    /** For each pseudo-measurement that has any, the meters whose reading makes it needless. */
    final Map<Integer, int[]> rivals;

    private final int firstTap;
    private final int firstReference;

    /** Whether islands have reference buses, here or on other hosts. */
    final boolean referenced;

    private final List<String> warnings;
    private final Supplier<List<int[]>> atReferences = new Lazy<>(this::findAtReferences);

    public Metering(Topology topology, List<Meter> meters) {
        this.topology = topology;
        this.meters = meters;
        readings = meters.size();
        warnings = new ArrayList<>();
        active = Ints.where(readings, i -> counts(meters.get(i)));
        constants = new double[0];
        senses = Map.of();
        rivals = Map.of();
        firstTap = readings;
        firstReference = readings;
        referenced = false;
    }

    private Metering(Metering base, int[] kept, Assumptions assumed) {
        topology = base.topology;
        readings = base.readings;
        meters = new ArrayList<>(base.meters);
        meters.addAll(assumed.meters);
        active = IntStream.concat(Arrays.stream(kept), IntStream.range(readings, meters.size()))
                .toArray();
        constants = assumed.values.stream().mapToDouble(value -> value).toArray();
        senses = assumed.senses;
        rivals = assumed.rivals;
        firstReference = meters.size() - assumed.references;
        firstTap = firstReference - assumed.tapParts;
        referenced = assumed.referenced;
        warnings =
                Stream.concat(base.warnings.stream(), assumed.warnings.stream()).toList();
    }

    private boolean counts(Meter meter) {
        Network network = topology.network();
        if (meter.bus() < 0
                || meter.bus() >= network.buses().size()
                || meter.branch() < Meter.NO_BRANCH
                || meter.branch() >= network.branches().size()) {
            throw new IllegalArgumentException("meter " + meter.id() + " names a bus or branch that the network lacks");
        }
        if (meter.branch() != Meter.NO_BRANCH) {
            Branch branch = network.branches().get(meter.branch());
            if (branch.from() != meter.bus() && branch.to() != meter.bus()) {
                throw new IllegalArgumentException(
                        "meter " + meter.id() + " does not stand at an end of branch " + branch.id());
            }
            if (!branch.inService()) {
                warnings.add(onOpenBranch(meter, network));
                return false;
            }
        } else if (!meter.type().isVoltage() && network.buses().get(meter.bus()).kind() == Bus.Kind.ISOLATED) {
            warnings.add("meter " + meter.id() + " is set aside: its bus is out of service");
            return false;
        }
        return Double.isFinite(meter.sigma());
    }

    /** The warning about a meter whose branch is open. */
    public static String onOpenBranch(Meter meter, Network network) {
        return "meter " + meter.id() + " is set aside: branch "
                + network.branches().get(meter.branch()).id() + " is out of service";
    }

    /** Zero injection is zero current, which is linear in the voltages. */
    public Metering forPhasors(ModelOptions options) {
        Assumptions assumed = new Assumptions();
        assumed.zeroInjection(options, MeterType.I_RE, MeterType.I_IM);
        assumed.freeTaps();
        return new Metering(this, active, assumed);
    }

    public Metering forAc(ModelOptions options) {
        Assumptions assumed = new Assumptions();
        assumed.zeroInjection(options, MeterType.I_RE, MeterType.I_IM);
        assumed.pseudo(options, active, MeterType.P, MeterType.Q);
        options.limits().forEach(assumed::limit);
        assumed.freeTaps();
        assumed.references(active);
        return new Metering(this, active, assumed);
    }

    public Metering forDc(ModelOptions options) {
        int[] kept = Arrays.stream(active)
                .filter(i ->
                        meters.get(i).type() == MeterType.P || meters.get(i).type() == MeterType.VA)
                .toArray();
        Assumptions assumed = new Assumptions();
        if (kept.length < active.length) {
            assumed.warnings.add("the DC model uses p and va alone: " + (active.length - kept.length)
                    + " other meters are set aside");
        }
        assumed.zeroInjection(options, MeterType.P);
        assumed.pseudo(options, kept, MeterType.P);
        assumed.references(kept);
        return new Metering(this, kept, assumed);
    }

    public List<String> warnings() {
        return List.copyOf(warnings);
    }

    public Rows.Sense senseOfExact(int meter) {
        return senses.getOrDefault(meter, Rows.Sense.EXACT);
    }

    /** For an assumed meter of a {@link FreeTap}, the state that it reads; else -1. */
    public int tapState(int meter) {
        return meter >= firstTap && meter < firstReference ? 2 * topology.phasors() + meter - firstTap : -1;
    }

    public boolean isReference(int meter) {
        return meter >= firstReference;
    }

    /** Whether an angle is held that is not a reference bus's own. */
    boolean hasStandIn() {
        return IntStream.range(firstReference, meters.size()).anyMatch(i -> {
            Bus anchor = topology.network().buses().get(meters.get(i).bus());
            return anchor.kind() != Bus.Kind.REFERENCE
                    || constants[i - readings] != anchor.voltage().degrees();
        });
    }

    /** Whether a reference bus is one of a node's. */
    boolean isReferenceNode(int node) {
        return meters.subList(firstReference, meters.size()).stream()
                .anyMatch(reference -> topology.node(reference.bus()) == node);
    }

    private int[] referenceBuses(IntStream counted, List<Meter> assumed, List<String> notes) {
        return References.choose(
                topology,
                Stream.concat(counted.mapToObj(meters::get), assumed.stream()).toList(),
                notes);
    }

    /** Whether other buses would hold the angles if a frame's missing meters were not there at all. */
    boolean movesReference(double[] frame) {
        if (!topology.surroundings.hasOtherHosts() && reachesEachReference(frame)) {
            return false;
        }
        int[] chosen = meters.subList(firstReference, meters.size()).stream()
                .mapToInt(Meter::bus)
                .toArray();
        IntStream read = Arrays.stream(active).filter(i -> i < readings && Double.isFinite(frame[i]));
        return referenced
                && topology.surroundings.any(!Arrays.equals(
                        chosen, referenceBuses(read, meters.subList(readings, firstReference), new ArrayList<>())));
    }

    /** Whether each reference bus has a flow or injection of its own that is read. Then none can lose its rank, which most frames show at a glance. */
    private boolean reachesEachReference(double[] frame) {
        return atReferences.get().stream()
                .allMatch(own -> Arrays.stream(own).anyMatch(i -> i >= readings || Double.isFinite(frame[i])));
    }

    /** For each reference bus that any meter reaches, those meters. */
    private List<int[]> findAtReferences() {
        Map<Integer, IntStream.Builder> byNode = new HashMap<>();
        meters.subList(firstReference, meters.size())
                .forEach(reference -> byNode.put(topology.node(reference.bus()), IntStream.builder()));
        for (int i : active) {
            References.forEachReached(topology, meters.get(i), node -> {
                IntStream.Builder own = byNode.get(node);
                if (own != null) {
                    own.add(i);
                }
            });
        }
        return byNode.values().stream()
                .map(own -> own.build().toArray())
                .filter(own -> own.length > 0)
                .toList();
    }

    /** Whether turning all voltages together changes what a meter reads. */
    public static boolean seesAngles(Meter meter) {
        return switch (meter.type()) {
            case VM, IM, P, Q -> false;
            case VA, V_RE, V_IM, IA, I_RE, I_IM -> !meter.isLocalAngle();
        };
    }

    /** The meters that count, by area; without areas, as one. */
    public int[][] byArea(@Nullable Areas areas) {
        if (areas == null) {
            return new int[][] {active};
        }
        IntStream.Builder[] lists = new IntStream.Builder[areas.names().size()];
        Arrays.setAll(lists, k -> IntStream.builder());
        for (int i : active) {
            lists[areas.areaOf(meters.get(i).bus())].add(i);
        }
        return Arrays.stream(lists).map(list -> list.build().toArray()).toArray(int[][]::new);
    }

    private final class Assumptions {
        final List<Meter> meters = new ArrayList<>();
        final List<Double> values = new ArrayList<>();
        final Map<Integer, Rows.Sense> senses = new HashMap<>();
        final List<String> warnings = new ArrayList<>();
        final Map<Integer, int[]> rivals = new HashMap<>();
        int tapParts;
        int references;
        boolean referenced;

        void add(MeterType type, int bus, double sigma, double value) {
            meters.add(Meter.atBus("", type, bus, sigma));
            values.add(value);
        }

        void zeroInjection(ModelOptions options, MeterType... types) {
            List<Bus> buses = topology.network().buses();
            for (int bus = 0; bus < buses.size(); bus++) {
                if (options.zeroInjection().get(bus) || buses.get(bus).kind() == Bus.Kind.INTERNAL) {
                    for (MeterType type : types) {
                        senses.put(readings + meters.size(), Rows.Sense.BALANCE);
                        add(type, bus, 0, 0);
                    }
                }
            }
        }

        void pseudo(ModelOptions options, int[] counted, MeterType... types) {
            for (Pseudo each : Pseudo.of(topology.network(), Metering.this.meters, counted, options, types)) {
                if (each.rivals().length > 0) {
                    rivals.put(readings + meters.size(), each.rivals());
                }
                add(each.type(), each.bus(), each.sigma(), each.value());
            }
        }

        /** As magnitudes, they tie no angles together. A part that is not free is held at zero, and bears on nothing. */
        void freeTaps() {
            for (FreeTap tap : topology.freeTaps) {
                for (double sigma : new double[] {tap.ratioSigma(), tap.shiftSigma()}) {
                    add(
                            MeterType.VM,
                            topology.network().branches().get(tap.branch()).from(),
                            sigma > 0 ? sigma : Math.max(tap.ratioSigma(), tap.shiftSigma()),
                            0);
                    tapParts++;
                }
            }
        }

        void limit(VoltageLimit limit) {
            if (limit.lowest() == limit.highest()) {
                add(MeterType.VM, limit.bus(), 0, limit.lowest());
                return;
            }
            if (limit.lowest() > 0) {
                senses.put(readings + meters.size(), Rows.Sense.AT_LEAST);
                add(MeterType.VM, limit.bus(), 0, limit.lowest());
            }
            if (Double.isFinite(limit.highest())) {
                senses.put(readings + meters.size(), Rows.Sense.AT_MOST);
                add(MeterType.VM, limit.bus(), 0, limit.highest());
            }
        }

        void references(int[] counted) {
            referenced = true;
            for (int bus : referenceBuses(Arrays.stream(counted), meters, warnings)) {
                double given = topology.network().buses().get(bus).voltage().degrees();
                double last = topology.surroundings.lastAngle(bus);
                add(MeterType.VA, bus, REFERENCE_SIGMA, Math.abs(last - given) > SAME_ANGLE ? last : given);
                references++;
            }
        }
    }
}
