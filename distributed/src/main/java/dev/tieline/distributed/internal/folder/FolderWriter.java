package dev.tieline.distributed.internal.folder;

import dev.tieline.distributed.internal.tls.TrialAuthority;
import dev.tieline.grid.Branch;
import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.TapChanger;
import dev.tieline.io.Frame;
import dev.tieline.io.InputException;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.meters.Units;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.io.internal.text.CsvOut;
import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Ints;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes areas' folders. They appear only when all are whole, and never replace anything. */
final class FolderWriter {
    private static final String FRAMES = "readings.csv";

    private final Measurements measurements;
    private final Network network;
    private final List<AreaGrid> grids;

    /** By area, the places in a frame of its meters and controls. */
    private final List<int[]> places = new ArrayList<>();

    /** Each grid has the ids of the measurements' network. A control goes to the first area that has its bus, or an end of its branch. */
    FolderWriter(Measurements measurements, List<AreaGrid> grids) {
        this.measurements = measurements;
        this.grids = grids;
        network = measurements.network();
        BitSet given = new BitSet();
        for (AreaGrid grid : grids) {
            int[] own = Ints.where(measurements.values().length, place -> !given.get(place) && busIn(grid, place) >= 0);
            Arrays.stream(own).forEach(given::set);
            places.add(own);
            if (own.length > 0 && own[0] >= measurements.meters().size()) {
                throw new IllegalArgumentException("area " + grid.name() + " has no meter, so its frames cannot give "
                        + id(own[0]) + ": put that value into the grid");
            }
        }
        measurements.controls().stream()
                .filter(control -> control.sigma() > 0)
                .findFirst()
                .ifPresent(control -> {
                    throw new IllegalArgumentException(
                            "areas as processes estimate no tap or shift: empty the sigma of " + control.id()
                                    + ", or use 'tieline estimate --areas'");
                });
    }

    /** The ids of the rows that no area gets. */
    List<String> leftOut() {
        BitSet given = new BitSet();
        places.forEach(own -> Arrays.stream(own).forEach(given::set));
        return IntStream.range(0, measurements.values().length)
                .filter(place -> !given.get(place))
                .mapToObj(this::id)
                .toList();
    }

    private @Nullable Control control(int place) {
        return place < measurements.meters().size()
                ? null
                : measurements.controls().get(place - measurements.meters().size());
    }

    private String id(int place) {
        Control control = control(place);
        return control == null ? measurements.meters().get(place).id() : control.id();
    }

    private int branch(int place) {
        Control control = control(place);
        return control == null
                ? measurements.meters().get(place).branch()
                : control.kind() == Control.Kind.SHUNT_B ? Meter.NO_BRANCH : control.element();
    }

    /** Where a row stands among an area's own buses, by the whole network's numbers; -1 if it does not. */
    private int busIn(AreaGrid grid, int place) {
        Control control = control(place);
        IntStream buses = control == null
                ? IntStream.of(measurements.meters().get(place).bus())
                : branch(place) == Meter.NO_BRANCH
                        ? IntStream.of(control.element())
                        : IntStream.of(
                                network.branches().get(branch(place)).from(),
                                network.branches().get(branch(place)).to());
        return buses.filter(bus -> {
                    int own = grid.network().busIndex(network.buses().get(bus).id());
                    return own >= 0 && own < grid.ownBuses();
                })
                .findFirst()
                .orElse(-1);
    }

    /** Writes one folder for each grid, all in the same parent. Without an authority, they get no certificates. */
    void write(
            Iterator<Frame> frames,
            List<Path> folders,
            SortedMap<String, Address> addresses,
            @Nullable TrialAuthority authority)
            throws IOException {
        for (Path folder : folders) {
            if (Files.exists(folder, LinkOption.NOFOLLOW_LINKS)) {
                throw new InputException(
                        folder,
                        0,
                        "this exists already, and may hold keys or edits",
                        "Delete it, or give another --out");
            }
        }
        Path parent = Objects.requireNonNull(
                folders.get(0).toAbsolutePath().normalize().getParent());
        Path staging = Files.createTempDirectory(Files.createDirectories(parent), ".tieline-partial");
        try {
            List<Path> staged = new ArrayList<>();
            boolean framed = frames.hasNext();
            for (int k = 0; k < grids.size(); k++) {
                AreaGrid grid = grids.get(k);
                Path folder = Files.createDirectory(staging.resolve(Integer.toString(k)));
                boolean metered = places.get(k).length > 0;
                new Manifest(grid.name(), grid.network().baseMva(), addresses, null, framed && metered ? FRAMES : null)
                        .write(folder.resolve(Manifest.FILE));
                GridTables.write(grid, folder);
                if (authority != null) {
                    authority.certify(grid.name(), folder);
                }
                if (metered) {
                    writeMeters(grid, places.get(k), folder.resolve(AreaFolder.MEASUREMENTS));
                }
                staged.add(folder);
            }
            if (framed) {
                writeFrames(frames, staged);
            }
            for (int k = 0; k < folders.size(); k++) {
                Files.move(staged.get(k), folders.get(k));
            }
        } finally {
            try (Stream<Path> left = Files.walk(staging)) {
                for (Path path : left.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(path);
                }
            }
        }
    }

    private void writeMeters(AreaGrid grid, int[] own, Path file) throws IOException {
        double[] values = measurements.values();
        try (CsvOut out = new CsvOut(file, "id", "type", "bus", "branch", "value", "sigma", "unit")) {
            for (int place : own) {
                Control control = control(place);
                Meter meter = control == null ? measurements.meters().get(place) : null;
                out.row(
                        id(place),
                        meter != null
                                ? ResultRows.type(meter)
                                : ResultRows.word(
                                                Objects.requireNonNull(control).kind())
                                        .replace("_step", ""),
                        network.buses().get(busIn(grid, place)).id(),
                        branch(place) == Meter.NO_BRANCH
                                ? ""
                                : network.branches().get(branch(place)).id(),
                        inUnit(place, values[place]),
                        meter == null ? "" : CsvOut.number(meter.sigma() / measurements.unitFactor(place)),
                        meter == null ? "" : Units.name(measurements.unitFactor(place), meter, network));
            }
        }
    }

    /** A meter keeps its unit. A control is in per unit or degrees. */
    private String inUnit(int place, double value) {
        Control control = control(place);
        return CsvOut.number(
                !Double.isFinite(value)
                        ? Double.NaN
                        : control == null ? value / measurements.unitFactor(place) : withoutSteps(control, value));
    }

    /** A folder's grid has no tap changers, so a position becomes its ratio or its shift. */
    private double withoutSteps(Control control, double value) {
        boolean shifts = control.kind() == Control.Kind.SHIFT_STEP;
        if (!shifts && control.kind() != Control.Kind.TAP_STEP) {
            return value;
        }
        Branch own = network.branches().get(control.element());
        TapChanger changer = network.tapChanger(control.element(), shifts).orElseThrow();
        Branch step = changer.steps().get((int) value - changer.lowest());
        Branch plain = own.withTap(
                shifts ? own.tap().abs() : step.tap().abs(),
                shifts ? step.tap().degrees() : own.tap().degrees());
        if (plain.tap().minus(step.tap()).abs() > 1e-9
                || own.impedance().minus(step.impedance()).abs()
                        > 1e-9 * own.impedance().abs()) {
            throw new IllegalArgumentException(
                    "the steps of " + control.id() + " change more than its " + (shifts ? "shift" : "ratio")
                            + ", which an area's folder cannot hold: give it without the unit step");
        }
        return shifts ? step.tap().degrees() : step.tap().abs();
    }

    private void writeFrames(Iterator<Frame> frames, List<Path> folders) throws IOException {
        Map<Integer, CsvOut> files = new TreeMap<>();
        Set<String> ids = IntStream.range(0, measurements.values().length)
                .mapToObj(place -> id(place).toLowerCase(Locale.ROOT))
                .collect(Collectors.toSet());
        String heading = Stream.iterate("frame", name -> name + "_")
                .filter(name -> !ids.contains(name))
                .findFirst()
                .orElseThrow();
        try {
            for (int k : Ints.where(folders.size(), area -> places.get(area).length > 0)) {
                files.put(k, new CsvOut(folders.get(k).resolve(FRAMES), row(heading, k, i -> id(i))));
            }
            int length = measurements.values().length;
            frames.forEachRemaining(frame -> {
                Checks.length("a frame", frame.readings().length, length);
                files.forEach((k, file) -> file.row(row(frame.label(), k, i -> inUnit(i, frame.readings()[i]))));
            });
        } finally {
            for (CsvOut file : files.values()) {
                file.close();
            }
        }
    }

    private String[] row(String first, int area, IntFunction<String> cell) {
        return Stream.concat(Stream.of(first), Arrays.stream(places.get(area)).mapToObj(cell))
                .toArray(String[]::new);
    }
}
