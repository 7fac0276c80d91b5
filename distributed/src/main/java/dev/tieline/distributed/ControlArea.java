package dev.tieline.distributed;

import dev.tieline.distributed.internal.folder.AreaFolder;
import dev.tieline.distributed.internal.folder.Splitter;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Network;
import dev.tieline.io.Frame;
import dev.tieline.io.Frames;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/**
 * What one operator has: its buses and branches, its tie lines with their far buses, its meters and frames, the other areas'
 * addresses, and its certificate. It is read from a folder, which {@link #split} or the operator has written. Immutable.
 */
public final class ControlArea {
    private final AreaFolder folder;
    private final ReadOptions options;

    private ControlArea(AreaFolder folder, ReadOptions options) {
        this.folder = folder;
        this.options = options;
    }

    /** Reads and checks a folder, but not yet its frames. A fault in it is an {@link dev.tieline.io.InputException}. */
    public static ControlArea read(Path folder, Consumer<String> warnings) {
        // The frames are read twice.
        Set<String> given = ConcurrentHashMap.newKeySet();
        Consumer<String> once = warning -> {
            if (given.add(warning)) {
                warnings.accept(warning);
            }
        };
        return new ControlArea(
                AreaFolder.read(folder, once), ReadOptions.defaults().withWarnings(once));
    }

    /**
     * Writes a folder for each area of a grid, with trial certificates and with addresses on 127.0.0.1. None may exist yet.
     *
     * @param frames none, if the measurements' own values are the one frame
     * @return the folders, in the order of the areas
     */
    public static List<Path> split(
            Measurements measurements, Iterator<Frame> frames, Areas areas, Path out, int firstPort)
            throws IOException {
        return new Splitter(measurements, areas).write(frames, out, firstPort);
    }

    /** The name that the other areas know it by. */
    public String name() {
        return folder.manifest().name();
    }

    /** Its part of the grid: first its own buses, then the far buses of its tie lines. */
    public Network network() {
        return folder.grid().network();
    }

    /** How many of the network's buses are its own. */
    public int ownBuses() {
        return folder.grid().ownBuses();
    }

    /** Its meters; empty if it has none. */
    public Optional<Measurements> measurements() {
        return Optional.ofNullable(folder.measurements());
    }

    /** The file of frames that the folder names, if it names one. */
    public Optional<Path> framesFile() {
        return Optional.ofNullable(folder.manifest().frames()).map(folder.path()::resolve);
    }

    /** That file's frames, read anew each time. Without one, the measurements' values are the frame {@code 0}, if there are any. */
    public Iterable<Frame> frames() {
        Measurements measurements = folder.measurements();
        if (measurements != null && framesFile().isPresent()) {
            return () -> Frames.open(framesFile().orElseThrow(), measurements, options);
        }
        return measurements == null
                        || Arrays.stream(
                                        measurements.values(),
                                        0,
                                        measurements.meters().size())
                                .allMatch(Double::isNaN)
                ? List.of()
                : List.of(new Frame("0", measurements.values()));
    }

    AreaFolder folder() {
        return folder;
    }
}
