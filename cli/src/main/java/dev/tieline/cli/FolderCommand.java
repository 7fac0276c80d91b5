package dev.tieline.cli;

import dev.tieline.cli.internal.report.Summary;
import dev.tieline.distributed.internal.folder.Address;
import dev.tieline.distributed.internal.folder.OwnModel;
import dev.tieline.distributed.internal.folder.TieLine;
import dev.tieline.distributed.internal.tls.TrialAuthority;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Network;
import dev.tieline.io.Frames;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import dev.tieline.io.internal.cases.GridCase;
import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** One operator's own model in, their area's folder out. */
@Command(
        name = "folder",
        description = "Writes the folder for 'tieline area' from one operator's own model, with no model of the whole.",
        footer = {
            "%nExample:",
            "  tieline folder BE.zip --measurements be.csv --name BE --area BE=be.example:7401 \\",
            "    --area NL=nl.example:7401 --out BE"
        })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class FolderCommand extends Subcommand {
    @Option(names = "--measurements", required = true, paramLabel = "FILE|grid", description = MeterInput.FILE)
    Path meterFile;

    @Option(names = "--frames", paramLabel = "FILE", description = MeterInput.FRAMES)
    @Nullable
    Path frameFile;

    @Mixin
    FrameOptions timing = new FrameOptions();

    @Option(names = "--name", required = true, paramLabel = "NAME", description = "This area's.")
    String name;

    @Option(
            names = "--area",
            required = true,
            paramLabel = "NAME=HOST:PORT",
            description = "Where an area is reached; once for each, this one too.")
    Map<String, String> areas = new TreeMap<>();

    @Option(
            names = "--ties",
            paramLabel = "FILE",
            description =
                    "CSV with the columns tie,area,bus,branch: each tie line's agreed name, the neighbour, and its own end and id here. Between two areas, CGMES needs none.")
    @Nullable
    Path tieFile;

    @Option(
            names = "--reference",
            paramLabel = "BUS|none",
            description =
                    "The bus that holds the angle where none is read. One area should have one. Default: the grid file's.")
    @Nullable
    String reference;

    @Option(
            names = "--trial-authority",
            paramLabel = "DIR",
            description =
                    "For trials: certifies the area by the authority in this folder, which is made if it is not there.")
    @Nullable
    Path authority;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder, which must be new.")
    Path out;

    @Mixin
    GridInput input = new GridInput();

    @Override
    public Integer call() throws IOException {
        SortedMap<String, Address> addresses = addresses();
        Set<String> others = new TreeSet<>(addresses.keySet());
        others.remove(name);
        ReadOptions options = timing.apply(input.options(this::warn), frameFile);
        Measurements measurements = MeterInput.read(meterFile, null, input, options);
        if (frameFile == null) {
            MeterInput.requireValues(meterFile, measurements);
        }
        GridCase grid = input.withState(repeated -> {});
        List<TieLine> ties = tieFile == null
                ? TieLine.atBoundary(grid, others)
                : TieLine.read(new Source(tieFile, input.encoding, null, this::warn), grid, others);
        OwnModel model = new OwnModel(name, measurements.network(), ties, isReference(measurements.network()));
        try (Frames frames = frameFile == null ? null : Frames.open(frameFile, measurements, options)) {
            model.write(
                    measurements,
                    frames == null ? Collections.emptyIterator() : frames,
                    out,
                    addresses,
                    authority == null ? null : TrialAuthority.kept(authority, this::warn),
                    this::warn);
        }
        print(
                "Area %s has %,d buses, and the tie lines %s.",
                name,
                model.buses(),
                Summary.some(
                        ties.stream().map(tie -> tie.agreed().name()).sorted().toList()));
        print(
                "%s with: tieline area %s --out OUT",
                authority == null ? "Add authority.pem, certificate.pem and key.pem, and start it" : "Start it", out);
        return Main.OK;
    }

    private SortedMap<String, Address> addresses() {
        SortedMap<String, Address> addresses = new TreeMap<>();
        areas.forEach((area, text) -> addresses.put(
                area,
                Address.parse(text)
                        .filter(address ->
                                !area.isBlank() && area.equals(area.strip()) && !addresses.containsValue(address))
                        .orElseThrow(() -> new IllegalArgumentException("--area cannot be '" + area + "=" + text
                                + "': give each area a name and a HOST:PORT of its own"))));
        if (!addresses.containsKey(name) || addresses.size() < 2) {
            throw new IllegalArgumentException("give --area for " + name + " itself, and for each other area");
        }
        return addresses;
    }

    private IntPredicate isReference(Network network) {
        if (reference == null) {
            return bus -> network.buses().get(bus).kind() == Bus.Kind.REFERENCE;
        }
        int chosen = network.busIndex(reference);
        if (chosen < 0 && !reference.equals("none")) {
            throw new IllegalArgumentException(
                    "--reference names no bus: give an id that 'tieline check --list' prints, or none");
        }
        return bus -> bus == chosen;
    }
}
