package dev.tieline.distributed.internal.folder;

import dev.tieline.distributed.internal.tls.Credentials;
import dev.tieline.grid.Control;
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
            for (Control control : measurements.controls()) {
                if (control.sigma() > 0
                        || (control.kind() == Control.Kind.SHUNT_B && control.element() >= grid.ownBuses())) {
                    throw new InputException(
                            meters,
                            0,
                            "areas as processes estimate no tap or shift, and set no shunt of another's, as "
                                    + control.id() + " would have them",
                            "Empty its sigma, or remove it");
                }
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

    public List<Control> controls() {
        return measurements == null ? List.of() : measurements.controls();
    }
}
