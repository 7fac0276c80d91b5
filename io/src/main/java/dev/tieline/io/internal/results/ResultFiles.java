package dev.tieline.io.internal.results;

import dev.tieline.estimator.BadReading;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.frames.NpyWriter;
import dev.tieline.io.internal.text.CsvOut;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Writes each frame's results as they come. Failures to write are {@link UncheckedIOException}s. */
public final class ResultFiles implements Closeable {
    /** Every file that an estimate may write. */
    public static final List<String> NAMES = List.of(
            "state.csv",
            "state.npy",
            "frames.csv",
            "bad-data.csv",
            "flows.csv",
            "injections.csv",
            "residuals.csv",
            "deviations.csv",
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
        DEVIATIONS("bus", "vm_std_pu", "va_std_deg");

        private final String header;

        Extra(String... columns) {
            header = "frame," + String.join(",", columns);
        }
    }

    private final Network network;
    private final Map<Extra, CsvOut> extras = new EnumMap<>(Extra.class);

    private final List<Meter> meters;
    private final IntToDoubleFunction unit;
    private final String[] busIds;
    private final List<Closeable> open = new ArrayList<>();
    private final @Nullable CsvOut stateCsv;
    private final @Nullable NpyWriter stateNpy;
    private final CsvOut frames;
    private final CsvOut badData;

    public ResultFiles(OutputFolder folder, Network network, Measurements measurements, boolean npy, List<Extra> wanted)
            throws IOException {
        this.network = network;
        meters = measurements.meters();
        unit = measurements::unitFactor;
        busIds = network.buses().stream().map(bus -> CsvOut.text(bus.id())).toArray(String[]::new);
        stateCsv = npy ? null : opened(new CsvOut(folder.file("state.csv"), "frame", "bus", "vm_pu", "va_deg"));
        stateNpy = npy ? opened(new NpyWriter(folder.file("state.npy"), busIds.length, true)) : null;
        frames = opened(new CsvOut(
                folder.file("frames.csv"),
                "frame",
                "status",
                "iterations",
                "objective",
                "bad_count",
                "chi_square",
                "degrees_of_freedom",
                "p_value"));
        badData = opened(new CsvOut(
                folder.file("bad-data.csv"),
                "frame",
                "id",
                "value",
                "estimate",
                "residual_sigmas",
                "indistinguishable_from"));
        for (Extra extra : new TreeSet<>(wanted)) {
            extras.put(extra, opened(new CsvOut(folder.file(word(extra) + ".csv"), extra.header.split(",", -1))));
        }
    }

    private <T extends Closeable> T opened(T file) {
        open.add(file);
        return file;
    }

    /** How a constant is spelled in files. */
    public static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }

    public void write(String label, GridEstimate estimate) {
        String frame = CsvOut.text(label);
        if (stateNpy != null) {
            stateNpy.write(estimate.voltages());
        }
        for (int bus = 0; stateCsv != null && bus < busIds.length; bus++) {
            Complex voltage = estimate.voltage(bus);
            stateCsv.row(frame, busIds[bus], CsvOut.number(voltage.abs()), CsvOut.number(voltage.degrees()));
        }
        frames.row(
                frame,
                word(estimate.status()),
                Integer.toString(estimate.iterations()),
                CsvOut.number(estimate.objective()),
                Integer.toString(estimate.badReadings().size()),
                CsvOut.number(estimate.chiSquare()),
                Integer.toString(estimate.degreesOfFreedom()),
                CsvOut.number(estimate.pValue()));
        for (BadReading bad : estimate.badReadings()) {
            String alike = bad.indistinguishableFrom().stream()
                    .map(i -> meters.get(i).id())
                    .collect(Collectors.joining(" "));
            badData.row(
                    frame,
                    CsvOut.text(meters.get(bad.index()).id()),
                    inUnit(bad.index(), bad.value()),
                    inUnit(bad.index(), bad.estimate()),
                    CsvOut.number(bad.residualSigmas()),
                    CsvOut.text(alike));
        }
        extras.forEach((extra, out) -> {
            switch (extra) {
                case FLOWS -> flows(out, frame, estimate);
                case INJECTIONS ->
                    IntStream.range(0, busIds.length)
                            .forEach(bus -> out.row(
                                    frame,
                                    busIds[bus],
                                    mega(estimate.injection(bus).re()),
                                    mega(estimate.injection(bus).im())));
                case RESIDUALS -> residuals(out, frame, estimate);
                case DEVIATIONS -> deviations(out, frame, estimate.standardDeviations());
            }
        });
    }

    private void flows(CsvOut out, String frame, GridEstimate estimate) {
        for (int k = 0; k < network.branches().size(); k++) {
            Branch branch = network.branches().get(k);
            Complex from = estimate.flow(branch.from(), k);
            Complex to = estimate.flow(branch.to(), k);
            out.row(
                    frame,
                    CsvOut.text(branch.id()),
                    busIds[branch.from()],
                    busIds[branch.to()],
                    mega(from.re()),
                    mega(from.im()),
                    mega(to.re()),
                    mega(to.im()),
                    CsvOut.number(estimate.current(branch.from(), k).abs()),
                    CsvOut.number(estimate.current(branch.to(), k).abs()));
        }
    }

    private void residuals(CsvOut out, String frame, GridEstimate estimate) {
        for (int i = 0; i < meters.size(); i++) {
            double sigma = meters.get(i).sigma();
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

    private String mega(double power) {
        return CsvOut.number(power * network.baseMva());
    }

    /** In the unit that the measurement file gives the meter. */
    private String inUnit(int meter, double value) {
        return CsvOut.number(value / unit.applyAsDouble(meter));
    }

    @Override
    public void close() throws IOException {
        for (Closeable file : open) {
            file.close();
        }
    }
}
