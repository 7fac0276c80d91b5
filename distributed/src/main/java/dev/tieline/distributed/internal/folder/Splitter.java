package dev.tieline.distributed.internal.folder;

import dev.tieline.distributed.internal.tls.TrialAuthority;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Network;
import dev.tieline.io.Frame;
import dev.tieline.io.InputException;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Cuts a grid into its areas, and writes a folder for each. */
public final class Splitter {

    private final Measurements measurements;
    private final List<AreaGrid> grids = new ArrayList<>();

    public Splitter(Measurements measurements, Areas areas) {

        this.measurements = measurements;
        Network network = measurements.network();
        List<Bus> buses = IntStream.range(0, network.buses().size())
                .mapToObj(bus -> network.buses().get(bus).withArea(areas.names().get(areas.areaOf(bus)), "1"))
                .toList();
        for (String name : areas.names()) {
            if (name.isEmpty() || !name.equals(name.strip())) {
                throw new IllegalArgumentException(
                        "the area " + Source.quote(name) + " needs a name without blanks around it");
            }
            IntPredicate isOwn = bus -> buses.get(bus).area().equals(name);
            AreaGrid grid = AreaGrid.of(
                    name,
                    network.baseMva(),
                    buses,
                    network.branches().stream()
                            .filter(branch -> isOwn.test(branch.from()) || isOwn.test(branch.to()))
                            .toList(),
                    Map.of());
            grid.fault().ifPresent(fault -> {
                throw new IllegalArgumentException(fault + ": choose areas whose boundary lies elsewhere");
            });
            grids.add(grid);
        }
    }

    /** Returns the folders, in the order of the areas. */
    public List<Path> write(Iterator<Frame> frames, Path out, int firstPort) throws IOException {
        if (firstPort < 1 || firstPort > Address.HIGHEST_PORT + 1 - grids.size()) {
            throw new IllegalArgumentException("the first port must be from 1 to "
                    + (Address.HIGHEST_PORT + 1 - grids.size()) + ", not " + firstPort);
        }
        List<Path> folders = folders(out);
        SortedMap<String, Address> addresses = new TreeMap<>();
        grids.forEach(grid -> addresses.put(grid.name(), new Address("127.0.0.1", firstPort + addresses.size())));
        new FolderWriter(measurements, grids).write(frames, folders, addresses, new TrialAuthority());
        return folders;
    }

    /** Each is named as its area, as far as a file system allows. */
    private List<Path> folders(Path out) {
        if (Files.exists(out) && !Files.isDirectory(out)) {
            throw new InputException(out, 0, "this is a file, not a folder", "Give --out a folder");
        }
        Set<String> taken = new HashSet<>();
        List<Path> folders = new ArrayList<>();
        for (AreaGrid grid : grids) {
            String plain = grid.name().replaceAll("[^\\w.-]|^[.-]|\\.$", "_");
            String stem = plain.substring(0, Math.min(100, plain.length()));
            String name = stem;
            for (int number = 2; !taken.add(name.toLowerCase(Locale.ROOT)); number++) {
                name = stem + "-" + number;
            }

            folders.add(out.resolve(name));
        }
        return folders;
    }
}
