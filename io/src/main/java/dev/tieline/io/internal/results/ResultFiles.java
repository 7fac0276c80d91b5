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
import dev.tieline.io.internal.frames.NpyWriter;
import dev.tieline.io.internal.text.CsvOut;
import dev.tieline.kernel.internal.arrays.Ints;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes each frame's results as they come. Failures to write are {@link UncheckedIOException}s. */
public final class ResultFiles implements Closeable {
    /** Every file that an estimate may write. */
    public static final List<String> NAMES = List.of(
            "state.csv",
            "state.npy",
            "frames.csv",
            "bad-data.csv",
            FindingsFile.NAME,
            "flows.csv",
            "injections.csv",
            "residuals.csv",
            "deviations.csv",
            "taps.csv",
            "report.html",
            "summary.json");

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

    private static final String FRAMES =
            "frame,status,iterations,objective,bad_count,chi_square,degrees_of_freedom,p_value,notes";

    private final Network network;
    private final List<Extra> extras;
    private final List<Meter> meters;
    private final List<Control> controls;
    private final IntToDoubleFunction unit;
    private final String[] busIds;
    private final String[] busCells;
    private final @Nullable NpyWriter stateNpy;

    /** frames.csv, bad-data.csv, the extras, and state.csv if there is one. */
    private final List<OutputStream> tables = new ArrayList<>();

    /** A frame's results, ready to be written. */
    public static final class Formatted {
        private final List<byte[]> rows = new ArrayList<>();
        private final double[] voltages;

        private Formatted(double[] voltages) {
            this.voltages = voltages;
        }

        private void add(String text) {
            rows.add(text.getBytes(StandardCharsets.UTF_8));
        }
    }

    /**
     * Opens the files.
     *
     * @param buses how many of the network's first buses have results
     * @param measurements null if there are no meters
     */
    public ResultFiles(
            OutputFolder folder,
            Network network,
            int buses,
            @Nullable Measurements measurements,
            boolean npy,
            List<Extra> wanted)
            throws IOException {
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
        stateNpy = npy ? new NpyWriter(folder.file("state.npy"), busIds.length, true) : null;
        open(folder.file("frames.csv"), FRAMES);
        open(folder.file("bad-data.csv"), "frame,id,value,estimate,residual_sigmas,indistinguishable_from");
        for (Extra extra : extras) {
            open(folder.file(word(extra) + ".csv"), extra.header);
        }
        if (!npy) {
            open(folder.file("state.csv"), "frame,bus,vm_pu,va_deg");
        }
    }

    private void open(Path file, String header) throws IOException {
        OutputStream table = new BufferedOutputStream(Files.newOutputStream(file, StandardOpenOption.CREATE_NEW));
        tables.add(table);
        table.write((header + "\n").getBytes(StandardCharsets.UTF_8));
    }

    /** How a meter's type is spelled in files. */
    public static String type(Meter meter) {
        return word(meter.type()) + (meter.isLocalAngle() ? "_local" : "");
    }

    /** How a constant is spelled in files. */
    public static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }

    /** Does all the work but the writing itself. Any number of threads may do so at once. */
    public Formatted format(String label, GridEstimate estimate) {
        String frame = CsvOut.text(label);
        Formatted formatted = new Formatted(estimate.voltages());
        formatted.add(CsvOut.format(out -> statistics(out, frame, estimate)));
        formatted.add(CsvOut.format(out -> badData(out, frame, estimate)));
        for (Extra extra : extras) {
            formatted.add(CsvOut.format(out -> {
                switch (extra) {
                    case FLOWS -> flows(out, frame, estimate);
                    case INJECTIONS -> injections(out, frame, estimate);
                    case RESIDUALS -> residuals(out, frame, estimate);
                    case DEVIATIONS -> deviations(out, frame, estimate.standardDeviations());
                    case TAPS -> taps(out, frame, estimate);
                }
            }));
        }
        if (stateNpy == null) {
            formatted.add(state(CsvOut.leadingCells(List.of(label))[0], estimate));
        }
        return formatted;
    }

    /** Appends a frame; one thread at a time. */
    public void write(Formatted frame) {
        if (stateNpy != null) {
            stateNpy.write(
                    frame.voltages.length > 2 * busIds.length
                            ? Arrays.copyOf(frame.voltages, 2 * busIds.length)
                            : frame.voltages);
        }
        try {
            for (int k = 0; k < tables.size(); k++) {
                tables.get(k).write(frame.rows.get(k));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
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

    @Override
    public void close() throws IOException {
        try (stateNpy) {
            for (OutputStream table : tables) {
                table.close();
            }
        }
    }
}
