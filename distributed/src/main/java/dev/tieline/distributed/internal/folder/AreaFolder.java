package dev.tieline.distributed.internal.folder;

import dev.tieline.distributed.internal.tls.Credentials;
import dev.tieline.grid.Meter;
import dev.tieline.io.InputException;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import dev.tieline.io.internal.text.Source;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What an area's folder holds, but for its frames.
 *
 * @param measurements null if it has no meters
 */
public record AreaFolder(
        Path path,
        Manifest manifest,
        AreaGrid grid,
        @Nullable Measurements measurements,
        Credentials credentials) {
    static final String SET_THE_GRID =
            "Put their values into the grid and delete those rows, or use 'tieline estimate --areas'";

    public static final String MEASUREMENTS = "measurements.csv";

    public static AreaFolder read(Path folder, Consumer<String> warnings) {
        ReadOptions options = ReadOptions.defaults().withWarnings(warnings);
        Function<Path, Source> sources = file -> new Source(file, null, null, warnings);
        if (!Files.exists(folder.resolve(Manifest.FILE))) {
            throw new InputException(
                    folder,
                    0,
                    "this is no area's folder, as it has no " + Manifest.FILE,
                    "Give one of the folders that 'tieline split' writes");
        }
        Manifest manifest = Manifest.read(sources.apply(folder.resolve(Manifest.FILE)));
        AreaGrid grid = GridTables.read(
                manifest,
                sources.apply(folder.resolve(GridTables.BUSES)),
                sources.apply(folder.resolve(GridTables.BRANCHES)));
        Path meters = folder.resolve(MEASUREMENTS);
        Measurements measurements = null;
        if (Files.exists(meters) || manifest.frames() != null) {
            measurements = Measurements.read(meters, grid.network(), options);
            if (!measurements.controls().isEmpty()) {
                throw new InputException(meters, 0, fixedNetwork(measurements), SET_THE_GRID);
            }
            for (Meter meter : measurements.meters()) {
                if (meter.bus() >= grid.ownBuses()) {
                    throw new InputException(
                            meters,
                            0,
                            "meter " + meter.id() + " stands at bus " + grid.id(meter.bus()) + ", which is area "
                                    + grid.areaOf(meter.bus()) + "'s",
                            "Move its row to that area's folder");
                }
            }
        } else {
            warnings.accept(folder + ": there is no " + MEASUREMENTS + ", so this area has no meters.");
        }
        return new AreaFolder(folder, manifest, grid, measurements, new Credentials(folder, manifest.name(), warnings));
    }

    public List<Meter> meters() {
        return measurements == null ? List.of() : measurements.meters();
    }

    static String fixedNetwork(Measurements measurements) {
        return "areas as processes have a fixed network, so they take no rows of the types status, tap, shift and shunt_b, such as "
                + measurements.controls().get(0).id();
    }
}
