package dev.tieline.grid.internal.diagnostics;

import dev.tieline.estimator.Settings;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.internal.ac.Models;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.Components;
import dev.tieline.grid.internal.network.Terms;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.Redundancy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a set of meters determines, by the rank of their equations at the flat profile. */
public final class ObservabilityAnalysis {
    /** A change this small, along a null vector of about unit size, is none. */
    private static final double STILL = 1e-6;

    private final Metering given;
    private final ModelOptions options;
    private final Topology topology;
    private final boolean phasors;
    private final boolean dc;
    private final Sheet present;
    private final List<String> weakAngles;

    /** A model's rows that count for one frame. */
    private record Sheet(int[] meterOfRow, Redundancy redundancy, int states) {}

    public ObservabilityAnalysis(Topology topology, List<Meter> meters, ModelOptions options, boolean dc) {
        this.topology = topology;
        this.options = options;
        this.dc = dc;
        given = new Metering(topology, meters);
        GridModel model = model(meters);
        phasors = model.name().equals("phasor");
        weakAngles = WeakAngles.warnings(model, Doubles.filled(model.readings(), 1));
        present = sheet(model, meters.size());
    }

    private GridModel model(List<Meter> meters) {
        Metering metering = new Metering(topology, meters);
        SolverContext context = SolverContext.central(Settings.defaults());
        return Models.of(metering, options, context, dc);
    }

    /** The rows of the meters from {@code firstLate} on come last. */
    private Sheet sheet(GridModel model, int firstLate) {
        double[] values = model.byRow(Doubles.filled(model.readings(), 1));
        Csr h = model.equations.rows().h();
        int[] late = Arrays.stream(model.meterOfRow)
                .map(i -> i >= firstLate && i < model.readings() ? 1 : 0)
                .toArray();
        int[] rows = Ints.sortedBy(Ints.where(values.length, row -> Double.isFinite(values[row])), late, 2);
        return new Sheet(
                Arrays.stream(rows).map(row -> model.meterOfRow[row]).toArray(),
                new Redundancy(h.select(rows)),
                h.columns() / topology.unknowns());
    }

    public List<String> warnings() {
        return Stream.concat(given.warnings().stream(), weakAngles.stream()).toList();
    }

    public boolean isUnobservable(int bus) {
        int first = present.states * topology.node(bus);
        CheckedFactor factor = present.redundancy.factor();
        return topology.network().buses().get(bus).kind() != Bus.Kind.ISOLATED
                && (factor.isUndetermined(first) || factor.isUndetermined(first + present.states - 1));
    }

    public int[] criticalMeters() {
        return Arrays.stream(present.redundancy.critical())
                .map(row -> present.meterOfRow[row])
                .filter(i -> i < given.readings)
                .sorted()
                .toArray();
    }

    /** For each bus, the first bus of its observable island: the set within which all flows are determined. */
    public int[] islands() {
        List<Branch> branches = topology.network().branches();
        Components islands = new Components(topology.network().buses().size());
        double[] motion = present.redundancy.factor().nullVector(0);
        Terms terms = new Terms();
        for (int k = 0; k < branches.size(); k++) {
            Branch branch = branches.get(k);
            if (branch.inService() && (movesTogether(branch, motion) || (phasors && keepsCurrent(k, motion, terms)))) {
                islands.join(branch.from(), branch.to());
            }
        }
        return IntStream.range(0, topology.network().buses().size())
                .map(islands::root)
                .toArray();
    }

    private boolean movesTogether(Branch branch, double[] motion) {
        return IntStream.range(0, present.states)
                .allMatch(part -> Math.abs(motion[present.states * topology.node(branch.from()) + part]
                                - motion[present.states * topology.node(branch.to()) + part])
                        < STILL);
    }

    private boolean keepsCurrent(int k, double[] motion, Terms terms) {
        Branch branch = topology.network().branches().get(k);
        return IntStream.of(branch.from(), branch.to())
                .anyMatch(bus -> topology.current(bus, k, terms).value(motion).abs()
                                * branch.impedance().abs()
                        < STILL);
    }

    /** Meters that make every bus observable, none of which can be left out: phasors for phasors, else flows and magnitudes. */
    public List<Meter> proposal() {
        List<Meter> all = new ArrayList<>(given.meters);
        List<Branch> branches = topology.network().branches();
        for (int k = 0; !phasors && k < branches.size(); k++) {
            Branch branch = branches.get(k);
            if (branch.inService()
                    && !topology.isSwitch(branch)
                    && (isUnobservable(branch.from()) || isUnobservable(branch.to()))) {
                all.add(new Meter("", MeterType.P, branch.from(), k, 0.01));
                all.add(new Meter("", MeterType.Q, branch.from(), k, 0.01));
            }
        }
        for (int bus : Ints.where(topology.network().buses().size(), this::isUnobservable)) {
            for (MeterType type : phasors ? List.of(MeterType.V_RE, MeterType.V_IM) : List.of(MeterType.VM)) {
                all.add(Meter.atBus("", type, bus, phasors ? 0.01 : 0.004));
            }
        }
        if (all.size() == given.readings) {
            return List.of();
        }
        Sheet widened = sheet(model(all), given.readings);
        int first = (int) Arrays.stream(widened.meterOfRow)
                .filter(i -> i < given.readings || i >= all.size())
                .count();
        List<Meter> needed = new ArrayList<>();
        for (int row : widened.redundancy.needed(first)) {
            Meter m = all.get(widened.meterOfRow[row]);
            needed.add(new Meter("new" + (needed.size() + 1), m.type(), m.bus(), m.branch(), m.sigma()));
        }
        return needed;
    }
}
