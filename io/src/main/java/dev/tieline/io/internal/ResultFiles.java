package dev.tieline.io.internal;

import dev.tieline.estimator.BadReading;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.io.Measurements;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Writes each frame's results as they come. Failures to write are {@link UncheckedIOException}s. */
public final class ResultFiles implements Closeable {
    /** Every file that an estimate may write. */
    public static final List<String> NAMES =
            List.of("state.csv", "state.npy", "frames.csv", "bad-data.csv", "summary.json");

    private final List<Meter> meters;
    private final IntToDoubleFunction unit;
    private final String[] busIds;
    private final List<Closeable> open = new ArrayList<>();
    private final @Nullable CsvOut stateCsv;
    private final @Nullable NpyWriter stateNpy;
    private final CsvOut frames;
    private final CsvOut badData;

    public ResultFiles(OutputFolder folder, Network network, Measurements measurements, boolean npy)
            throws IOException {
        meters = measurements.meters();
        unit = measurements::unit;
        busIds = network.buses().stream().map(bus -> CsvOut.text(bus.id())).toArray(String[]::new);
        stateCsv = npy ? null : opened(new CsvOut(folder.file("state.csv"), "frame", "bus", "vm_pu", "va_deg"));
        stateNpy = npy ? opened(new NpyWriter(folder.file("state.npy"), busIds.length, true)) : null;
        frames = opened(
                new CsvOut(folder.file("frames.csv"), "frame", "status", "iterations", "objective", "bad_count"));
        badData =
                opened(new CsvOut(folder.file("bad-data.csv"), "frame", "id", "value", "estimate", "residual_sigmas"));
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
                Integer.toString(estimate.badReadings().size()));
        for (BadReading bad : estimate.badReadings()) {
            reading(badData, frame, bad.index(), bad.value(), bad.estimate(), bad.residualSigmas());
        }
    }

    /** In the unit that the measurement file gives the meter. */
    private void reading(CsvOut out, String frame, int meter, double value, double estimate, double sigmas) {
        double size = unit.applyAsDouble(meter);
        out.row(
                frame,
                CsvOut.text(meters.get(meter).id()),
                CsvOut.number(value / size),
                CsvOut.number(estimate / size),
                CsvOut.number(sigmas));
    }

    @Override
    public void close() throws IOException {
        for (Closeable file : open) {
            file.close();
        }
    }
}
