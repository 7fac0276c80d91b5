package dev.tieline.cli;

import dev.tieline.cli.internal.report.Summary;
import dev.tieline.distributed.ControlArea;
import dev.tieline.grid.Areas;
import dev.tieline.io.Frames;
import dev.tieline.io.Measurements;
import dev.tieline.io.ReadOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** One grid in, a folder for each operator out. */
@Command(
        name = "split",
        description =
                "Writes a folder for each area, with all that 'tieline area' needs and nothing of the others' interiors.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class SplitCommand extends Subcommand {
    @Option(names = "--measurements", required = true, paramLabel = "FILE|grid", description = MeterInput.FILE)
    Path meterFile;

    @Option(names = "--areas", required = true, paramLabel = "FILE|area|zone|N", description = GridInput.AREAS)
    String areas;

    @Option(names = "--frames", paramLabel = "FILE", description = MeterInput.FRAMES)
    @Nullable
    Path frameFile;

    @Mixin
    FrameOptions timing = new FrameOptions();

    @Option(
            names = "--out",
            required = true,
            paramLabel = "DIR",
            description = "The folder for the areas' folders, which must be new.")
    Path out;

    @Option(
            names = "--first-port",
            paramLabel = "N",
            description = "The areas listen on 127.0.0.1, from this port up. Default ${DEFAULT-VALUE}.")
    int firstPort = 7401;

    @Mixin
    GridInput input = new GridInput();

    @Override
    public Integer call() throws IOException {
        ReadOptions options = timing.apply(input.options(this::warn), frameFile);
        Measurements measurements = MeterInput.read(meterFile, null, input, options);
        Areas chosen = input.areas(areas, measurements.network(), options);
        if (frameFile == null) {
            MeterInput.requireValues(meterFile, measurements);
        }
        try (Frames frames = frameFile == null ? null : Frames.open(frameFile, measurements, options)) {
            List<Path> folders = ControlArea.split(
                    measurements, frames == null ? Collections.emptyIterator() : frames, chosen, out, firstPort);
            print("%s, with trial certificates. Start each, in any order:", Summary.count(folders.size(), "area"));
            folders.forEach(folder -> print("  tieline area %s --out out/%s", folder, folder.getFileName()));
        }
        return Main.OK;
    }
}
