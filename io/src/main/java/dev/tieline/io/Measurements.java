package dev.tieline.io;

import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.io.internal.formats.GridReader;
import dev.tieline.io.internal.frames.FrameReader;
import dev.tieline.io.internal.frames.Sampling;
import dev.tieline.io.internal.meters.MeterReader;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.pgm.PgmCase;
import dev.tieline.io.internal.text.Source;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The meters of a measurement file, and the one frame of readings that it gives. Immutable. */
public final class Measurements {
    private final MeterTable table;

    /** The batch of power-grid-model's that they were read for, and what opens it. */
    private final Map<Path, Function<Source, FrameReader>> batches;

    Measurements(MeterTable table) {
        this(table, Map.of());
    }

    private Measurements(MeterTable table, Map<Path, Function<Source, FrameReader>> batches) {
        this.table = table;
        this.batches = batches;
    }

    /** Reads a CSV file with the columns {@code id,type,bus,branch,value,sigma}. */
    public static Measurements read(Path file, Network network) {
        return read(file, network, ReadOptions.defaults());
    }

    /** As {@link #read(Path, Network)}, with options. */
    public static Measurements read(Path file, Network network, ReadOptions options) {
        return new Measurements(MeterReader.read(options.source(file), network));
    }

    /**
     * Reads a grid file and the measurements in it: XIIDM's measurement extensions, CGMES's analog values, or power-grid-model's sensors. See {@code Powsybl.measurements} for what they mean.
     */
    public static Measurements readFromGrid(Path grid, ReadOptions options) {
        Source source = options.source(grid);
        return new Measurements(
                usable(source, GridReader.readAndTest(source).meters().get()));
    }

    /** The same for some frames. A batch of power-grid-model's updates needs this, as whatever it changes besides readings becomes a {@link Control}. */
    public static Measurements readFromGrid(Path grid, Path frames, ReadOptions options) {
        Source source = options.source(grid);
        Source updates = options.source(frames);
        if (!(PgmCase.recognises(source) && PgmCase.recognises(updates))) {
            return readFromGrid(grid, options);
        }
        PgmCase.Batch batch = new PgmCase(source).with(updates);
        return new Measurements(
                usable(source, Optional.of(batch.table())), Map.of(frames.toAbsolutePath(), batch.frames()));
    }

    private static MeterTable usable(Source source, Optional<MeterTable> found) {
        return found.filter(table -> !table.meters().isEmpty())
                .orElseThrow(
                        () -> source.error(
                                0,
                                "the grid file holds no measurements that can be used",
                                "Give a measurement file, or a grid in XIIDM with measurement extensions, in CGMES with Analog values, or in power-grid-model's JSON with sensors"));
    }

    FrameReader open(Source source, @Nullable Sampling sampling) {
        if (!PgmCase.recognises(source)) {
            return FrameReader.open(source, table, sampling);
        }
        Function<Source, FrameReader> batch = batches.get(source.file.toAbsolutePath());
        if (batch == null || sampling != null) {
            throw source.error(
                    0,
                    "a batch of power-grid-model's has no times, and must be read with the sensors of its own grid",
                    "Give that grid, --measurements grid and no --every; in a program, give the batch along with the grid");
        }
        return batch.apply(source);
    }

    /** The network that the meters stand in. */
    public Network network() {
        return table.network();
    }

    /** The meters, in the file's order, with sigmas in per unit and degrees. */
    public List<Meter> meters() {
        return table.meters();
    }

    /** The rows that set the network, in the file's order. Give them to {@code StateEstimator.Builder.controls}. */
    public List<Control> controls() {
        return table.controls();
    }

    /** Each meter's reading and then each control's value, in per unit and degrees; NaN where it is missing. */
    public double[] values() {
        return table.values().clone();
    }

    /** What 1 in the unit that the file gives a meter, or any other place of a frame, is in per unit or degrees. */
    public double unitFactor(int meter) {
        return table.units()[meter];
    }

    /** The place in a frame of each of the file's rows. Without controls, each row has its own number. */
    public int[] placeOfEachRow() {
        return table.placeOfRow().clone();
    }

    /** Each meter's device, from the optional column {@code device}; empty where none is given. */
    public List<String> devices() {
        return table.devices();
    }

    MeterTable table() {
        return table;
    }
}
