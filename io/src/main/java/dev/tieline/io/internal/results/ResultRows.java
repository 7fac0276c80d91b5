package dev.tieline.io.internal.results;

import dev.tieline.estimator.BadReading;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Control;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.TapEstimate;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.text.CsvOut;
import dev.tieline.kernel.internal.arrays.Ints;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Turns each frame's estimate into the rows of the result tables. Immutable. */
public final class ResultRows {
    public static final String FRAMES = "frames.csv";
    public static final String NPY = "state.npy";

    /** The files that are written on request. */
    public enum Extra {
        FLOWS(
                "branch",
                "from_bus",
                "to_bus",
                "p_from_mw",
                "q_from_mvar",
                "p_to_mw",
                "q_to_mvar",
                "i_from_pu",
                "i_to_pu"),
        INJECTIONS("bus", "p_mw", "q_mvar"),
        RESIDUALS("id", "value", "estimate", "residual_sigmas"),
        DEVIATIONS("bus", "vm_std_pu", "va_std_deg"),

        /** A control with a sigma asks for it. */
        TAPS("branch", "ratio", "shift_deg", "ratio_std", "shift_std_deg");

        private final String header;

        Extra(String... columns) {
            header = "frame," + String.join(",", columns);
        }
    }

    /** A frame's rows in each table, and its voltages for {@link #NPY}. */
    public record Formatted(List<byte[]> rows, double[] voltages) {}

    /** A file, and its first line. */
    public record Table(String name, String header) {
        public byte[] headerLine() {
            return (header + "\n").getBytes(StandardCharsets.UTF_8);
        }
    }

    /** {@link #FRAMES} is the last. */
    public final List<Table> tables;

    /** Whether the states go to {@link #NPY}, and not to a table. */
    public final boolean npy;

    private final Network network;
    private final List<Extra> extras;
    private final List<Meter> meters;
    private final List<Control> controls;
    private final IntToDoubleFunction unit;
    private final String[] busIds;
    private final String[] busCells;

    /**
     * Settles the tables.
     *
     * @param buses how many of the network's first buses have results
     * @param measurements null if there are no meters
     */
    public ResultRows(
            Network network, int buses, @Nullable Measurements measurements, boolean npy, List<Extra> wanted) {
        this.npy = npy;
        this.network = network;
        meters = measurements == null ? List.of() : measurements.meters();
        unit = measurements == null ? meter -> 1 : measurements::unitFactor;
        controls = measurements == null ? List.of() : measurements.controls();
        boolean freeTaps = controls.stream().anyMatch(control -> control.sigma() > 0);
        extras = Arrays.stream(Extra.values())
                .filter(extra -> wanted.contains(extra) || (extra == Extra.TAPS && freeTaps))
                .toList();
        busIds = network.buses().stream()
                .limit(buses)
                .map(bus -> CsvOut.text(bus.id()))
                .toArray(String[]::new);
        busCells = CsvOut.leadingCells(
                npy
                        ? List.of()
                        : network.buses().stream().limit(buses).map(Bus::id).toList());

        List<Table> all = new ArrayList<>();
        if (!npy) {
            all.add(new Table("state.csv", "frame,bus,vm_pu,va_deg"));
        }
        extras.forEach(extra -> all.add(new Table(word(extra) + ".csv", extra.header)));
        all.add(new Table("bad-data.csv", "frame,id,value,estimate,residual_sigmas,indistinguishable_from"));
        all.add(new Table(
                FRAMES, "frame,status,iterations,objective,bad_count,chi_square,degrees_of_freedom,p_value,notes"));
        tables = List.copyOf(all);
    }

    public int buses() {
        return busIds.length;
    }

    /** How a meter's type is spelled in files. */
    public static String type(Meter meter) {
        return word(meter.type()) + (meter.isLocalAngle() ? "_local" : "");
    }

    /** How a constant is spelled in files. */
    public static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }

    public Formatted format(String label, GridEstimate estimate) {
        String frame = CsvOut.text(label);
        List<String> rows = new ArrayList<>();
        if (!npy) {
            rows.add(state(CsvOut.leadingCells(List.of(label))[0], estimate));
        }
        for (Extra extra : extras) {
            rows.add(CsvOut.format(out -> {
                switch (extra) {
                    case FLOWS -> flows(out, frame, estimate);
                    case INJECTIONS -> injections(out, frame, estimate);
                    case RESIDUALS -> residuals(out, frame, estimate);
                    case DEVIATIONS -> deviations(out, frame, estimate.standardDeviations());
                    case TAPS -> taps(out, frame, estimate);
                }
            }));
        }
        rows.add(CsvOut.format(out -> badData(out, frame, estimate)));
        rows.add(CsvOut.format(out -> statistics(out, frame, estimate)));
        double[] voltages = estimate.voltages();
        return new Formatted(
                rows.stream().map(text -> text.getBytes(StandardCharsets.UTF_8)).toList(),
                voltages.length > 2 * buses() ? Arrays.copyOf(voltages, 2 * buses()) : voltages);
    }

    /** The bulk of all output. Numbers need no quotes, and the ids have theirs already. */
    private String state(String frameCell, GridEstimate estimate) {
        StringBuilder text = new StringBuilder(busCells.length * (frameCell.length() + 50));
        for (int bus = 0; bus < busCells.length; bus++) {
            Complex voltage = estimate.voltage(bus);
            text.append(frameCell)
                    .append(busCells[bus])
                    .append(CsvOut.number(voltage.abs()))
                    .append(',');
            text.append(CsvOut.number(voltage.degrees())).append('\n');
        }
        return text.toString();
    }

    private static void statistics(CsvOut out, String frame, GridEstimate estimate) {
        out.row(
                frame,
                word(estimate.status()),
                Integer.toString(estimate.iterations()),
                CsvOut.number(estimate.objective()),
                Integer.toString(estimate.badReadings().size()),
                CsvOut.number(estimate.chiSquare()),
                Integer.toString(estimate.degreesOfFreedom()),
                CsvOut.number(estimate.pValue()),
                String.join(";", estimate.notes()));
    }

    private void badData(CsvOut out, String frame, GridEstimate estimate) {
        for (BadReading bad : estimate.badReadings()) {
            String alike = bad.indistinguishableFrom().stream()
                    .map(i -> meters.get(i).id())
                    .collect(Collectors.joining(" "));
            out.row(
                    frame,
                    CsvOut.text(meters.get(bad.index()).id()),
                    inUnit(bad.index(), bad.value()),
                    inUnit(bad.index(), bad.estimate()),
                    CsvOut.number(bad.residualSigmas()),
                    CsvOut.text(alike));
        }
    }

    private void injections(CsvOut out, String frame, GridEstimate estimate) {
        for (int bus = 0; bus < busIds.length; bus++) {
            Complex power = estimate.injection(bus);
            out.row(frame, busIds[bus], mega(power.re()), mega(power.im()));
        }
    }

    private void flows(CsvOut out, String frame, GridEstimate estimate) {
        for (int k = 0; k < network.branches().size(); k++) {
            Branch branch = network.branches().get(k);
            Complex from = estimate.flow(branch.from(), k);
            Complex to = estimate.flow(branch.to(), k);
            out.row(
                    frame,
                    CsvOut.text(branch.id()),
                    CsvOut.text(network.buses().get(branch.from()).id()),
                    CsvOut.text(network.buses().get(branch.to()).id()),
                    mega(from.re()),
                    mega(from.im()),
                    mega(to.re()),
                    mega(to.im()),
                    CsvOut.number(estimate.current(branch.from(), k).abs()),
                    CsvOut.number(estimate.current(branch.to(), k).abs()));
        }
    }

    private void residuals(CsvOut out, String frame, GridEstimate estimate) {
        double[] sigmas = meters.stream().mapToDouble(Meter::sigma).toArray();
        for (int k : Ints.where(
                controls.size(),
                each -> controls.get(each).kind() == Control.Kind.SIGMA && !Double.isNaN(estimate.control(each)))) {
            sigmas[controls.get(k).element()] = estimate.control(k);
        }
        for (int i = 0; i < meters.size(); i++) {
            double sigma = sigmas[i];
            out.row(
                    frame,
                    CsvOut.text(meters.get(i).id()),
                    inUnit(i, estimate.reading(i)),
                    inUnit(i, estimate.fitted(i)),
                    CsvOut.number(sigma > 0 && Double.isFinite(sigma) ? estimate.residual(i) / sigma : Double.NaN));
        }
    }

    private void deviations(CsvOut out, String frame, double[] deviations) {
        for (int bus = 0; bus < busIds.length; bus++) {
            out.row(frame, busIds[bus], CsvOut.number(deviations[2 * bus]), CsvOut.number(deviations[2 * bus + 1]));
        }
    }

    private void taps(CsvOut out, String frame, GridEstimate estimate) {
        for (TapEstimate tap : estimate.taps()) {
            out.row(
                    frame,
                    CsvOut.text(network.branches().get(tap.branch()).id()),
                    CsvOut.number(tap.ratio()),
                    CsvOut.number(tap.shift()),
                    CsvOut.number(tap.ratioStd()),
                    CsvOut.number(tap.shiftStd()));
        }
    }

    private String mega(double power) {
        return CsvOut.number(power * network.baseMva());
    }

    /** In the unit that the measurement file gives the meter. */
    private String inUnit(int meter, double value) {
        return CsvOut.number(value / unit.applyAsDouble(meter));
    }
}
