package dev.tieline.bench;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.grid.internal.simulation.FieldJob;
import dev.tieline.grid.internal.simulation.Placement;
import dev.tieline.grid.internal.simulation.PowerFlow;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Meters on a grid with frames of their readings, for the stress table.
 *
 * @param spoilt for each frame, the one meter that is grossly wrong, or -1
 */
record Scenario(String meters, String errors, List<Meter> placed, double[] exact, List<double[]> frames, int[] spoilt) {
    private static final String FIELD = "spikes and gaps";

    /** The field jobs, if the grid has a power flow. They are estimated with zero injections alone. */
    static List<Scenario> field(Network network, int frames) {
        return Arrays.stream(FieldJob.Kind.values())
                .flatMap(kind -> FieldJob.of(network, kind, frames, 1).stream())
                .map(job -> new Scenario(
                        "field " + job.kind().word(),
                        FIELD,
                        job.meters(),
                        new double[0],
                        List.of(job.frames()),
                        Ints.filled(frames, -1)))
                .toList();
    }

    boolean isField() {
        return errors.equals(FIELD);
    }

    /** Every kind of lab meters with every kind of errors. */
    static List<Scenario> all(Network network, int frames) {
        Topology topology = new Topology(network);
        double[] state = PowerFlow.operatingPoint(topology, warning -> {});
        Map<String, List<Meter>> kinds = new LinkedHashMap<>();
        kinds.put("PMU", suited(network, Placement.phasors(topology, 1)));
        kinds.put("SCADA", suited(network, Placement.scada(topology)));
        kinds.put("thinned SCADA", thinned(suited(network, Placement.scada(topology))));
        if (network.branches().stream().filter(Branch::inService).count()
                < network.buses().size()) {
            kinds.put("feeder", feeder(topology, state));
        }
        List<Scenario> all = new ArrayList<>();
        kinds.forEach((kind, meters) -> {
            double[] exact = meters.stream()
                    .mapToDouble(new Quantities(topology, state)::reading)
                    .toArray();
            for (int percent : new int[] {0, 3, 10}) {
                List<double[]> made = IntStream.range(0, frames)
                        .mapToObj(seed -> new Simulation(topology, state, meters, percent / 100.0, seed).nextFrame())
                        .toList();
                all.add(new Scenario(kind, percent + "% bad", meters, exact, made, Ints.filled(frames, -1)));
            }
            Simulation clean = new Simulation(topology, state, meters, 0, 1);
            int[] spoilt = new Random(meters.size())
                    .ints(3L * frames, 0, meters.size())
                    .toArray();
            List<double[]> made =
                    Stream.generate(clean::nextFrame).limit(spoilt.length).toList();
            for (int k = 0; k < spoilt.length; k++) {
                made.get(k)[spoilt[k]] *= new double[] {100, -1, 0}[k % 3];
            }
            all.add(new Scenario(kind, "one gross", meters, exact, made, spoilt));
        });
        return all;
    }

    private static double usualLoad(Network network) {
        return Doubles.quantile(
                network.buses().stream()
                        .mapToDouble(bus -> bus.injection().abs())
                        .filter(load -> load > 0),
                0.5,
                1);
    }

    /** Where loads are small, currents and powers get sigmas that are a tenth of the usual one. */
    private static List<Meter> suited(Network network, List<Meter> meters) {
        double share = Math.min(1, 10 * usualLoad(network));
        return meters.stream()
                .map(m -> new Meter(
                        m.id(),
                        m.type(),
                        m.bus(),
                        m.branch(),
                        m.sigma() * (m.type().isVoltage() ? 1 : share)))
                .toList();
    }

    /** Half of the voltages, and four fifths of the pairs of P and Q. */
    private static List<Meter> thinned(List<Meter> scada) {
        Random random = new Random(1);
        List<Meter> kept = new ArrayList<>();
        for (int i = 0; i < scada.size(); i++) {
            MeterType type = scada.get(i).type();
            if (type != MeterType.Q && (i == 0 || random.nextDouble() < (type == MeterType.VM ? 0.5 : 0.8))) {
                kept.addAll(scada.subList(i, i + (type == MeterType.VM ? 1 : 2)));
            }
        }
        return kept;
    }

    /** Meters at the substation, pseudo-measurements of 20% for the loads, and ammeters on a fifth of the branches. */
    private static List<Meter> feeder(Topology topology, double[] state) {
        Network network = topology.network();
        Quantities truth = new Quantities(topology, state);
        double least = 0.02 * usualLoad(network);
        List<Meter> meters = new ArrayList<>();
        for (int bus = 0; bus < network.buses().size(); bus++) {
            boolean source = network.buses().get(bus).kind() == Bus.Kind.REFERENCE;
            double sigma = Math.max(
                    least,
                    (source ? 0.01 : 0.2) * truth.power(bus, Meter.NO_BRANCH).abs());
            meters.add(Meter.atBus("", MeterType.P, bus, sigma));
            meters.add(Meter.atBus("", MeterType.Q, bus, sigma));
            if (source || bus % 25 == 24) {
                meters.add(Meter.atBus("", MeterType.VM, bus, 0.004));
            }
        }
        for (int k = 0; k < network.branches().size(); k += 5) {
            Branch branch = network.branches().get(k);
            if (branch.inService()) {
                meters.add(new Meter(
                        "",
                        MeterType.IM,
                        branch.from(),
                        k,
                        Math.max(least, 0.02 * truth.current(branch.from(), k).abs())));
            }
        }
        return meters;
    }
}
