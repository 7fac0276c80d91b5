package dev.tieline.distributed.internal.folder;

import dev.tieline.distributed.internal.tls.TrialAuthority;
import dev.tieline.grid.Areas;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.io.Frame;
import dev.tieline.io.InputException;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.meters.Units;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.io.internal.text.CsvOut;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Ints;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes a folder for each area of a grid. The folders appear only when all are whole, and never replace anything. */
public final class Splitter {
    private static final String FRAMES = "readings.csv";

    private final Measurements measurements;
    private final List<AreaGrid> grids = new ArrayList<>();

    /** By area, the numbers of its meters. */
    private final List<int[]> meters = new ArrayList<>();

    public Splitter(Measurements measurements, Areas areas) {
        if (!measurements.controls().isEmpty()) {
            throw new IllegalArgumentException(AreaFolder.fixedNetwork(measurements) + ". " + AreaFolder.SET_THE_GRID);
        }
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
                            .toList());
            grid.fault().ifPresent(fault -> {
                throw new IllegalArgumentException(fault + ": choose areas whose boundary lies elsewhere");
            });
            grids.add(grid);
            meters.add(Ints.where(
                    measurements.meters().size(),
                    i -> isOwn.test(measurements.meters().get(i).bus())));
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
        Path staging = Files.createTempDirectory(Files.createDirectories(out), ".tieline-partial");
        try {
            List<Path> staged = new ArrayList<>();
            TrialAuthority authority = new TrialAuthority();
            boolean framed = frames.hasNext();
            for (int k = 0; k < grids.size(); k++) {
                AreaGrid grid = grids.get(k);
                Path folder = Files.createDirectory(staging.resolve(Integer.toString(k)));
                boolean metered = meters.get(k).length > 0;
                new Manifest(grid.name(), grid.network().baseMva(), addresses, null, framed && metered ? FRAMES : null)
                        .write(folder.resolve(Manifest.FILE));
                GridTables.write(grid, folder);
                authority.certify(grid.name(), folder);
                if (metered) {
                    writeMeters(meters.get(k), folder.resolve(AreaFolder.MEASUREMENTS));
                }
                staged.add(folder);
            }
            if (framed) {
                writeFrames(frames, staged);
            }
            for (int k = 0; k < folders.size(); k++) {
                Files.move(staged.get(k), folders.get(k));
            }
            return folders;
        } finally {
            try (Stream<Path> left = Files.walk(staging)) {
                for (Path path : left.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(path);
                }
            }
        }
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
            if (Files.exists(out.resolve(name), LinkOption.NOFOLLOW_LINKS)) {
                throw new InputException(
                        out.resolve(name),
                        0,
                        "this exists already, and may hold keys or edits",
                        "Delete it, or give another --out");
            }
            folders.add(out.resolve(name));
        }
        return folders;
    }

    private void writeMeters(int[] own, Path file) throws IOException {
        Network network = measurements.network();
        double[] values = measurements.values();
        try (CsvOut out = new CsvOut(file, "id", "type", "bus", "branch", "value", "sigma", "unit")) {
            for (int i : own) {
                Meter meter = measurements.meters().get(i);
                out.row(
                        meter.id(),
                        ResultRows.type(meter),
                        network.buses().get(meter.bus()).id(),
                        meter.branch() == Meter.NO_BRANCH
                                ? ""
                                : network.branches().get(meter.branch()).id(),
                        inUnit(i, values[i]),
                        CsvOut.number(meter.sigma() / measurements.unitFactor(i)),
                        Units.name(measurements.unitFactor(i), meter, network));
            }
        }
    }

    private String inUnit(int meter, double value) {
        return CsvOut.number(Double.isFinite(value) ? value / measurements.unitFactor(meter) : Double.NaN);
    }

    private void writeFrames(Iterator<Frame> frames, List<Path> folders) throws IOException {
        Map<Integer, CsvOut> files = new TreeMap<>();
        Set<String> ids = measurements.meters().stream()
                .map(meter -> meter.id().toLowerCase(Locale.ROOT))
                .collect(Collectors.toSet());
        String heading = Stream.iterate("frame", name -> name + "_")
                .filter(name -> !ids.contains(name))
                .findFirst()
                .orElseThrow();
        try {
            for (int k : Ints.where(folders.size(), area -> meters.get(area).length > 0)) {
                files.put(
                        k,
                        new CsvOut(
                                folders.get(k).resolve(FRAMES),
                                row(
                                        heading,
                                        k,
                                        i -> measurements.meters().get(i).id())));
            }
            frames.forEachRemaining(frame -> {
                Checks.length(
                        "a frame",
                        frame.readings().length,
                        measurements.meters().size());
                files.forEach((k, file) -> file.row(row(frame.label(), k, i -> inUnit(i, frame.readings()[i]))));
            });
        } finally {
            for (CsvOut file : files.values()) {
                file.close();
            }
        }
    }

    private String[] row(String first, int area, IntFunction<String> cell) {
        return Stream.concat(Stream.of(first), Arrays.stream(meters.get(area)).mapToObj(cell))
                .toArray(String[]::new);
    }
}
