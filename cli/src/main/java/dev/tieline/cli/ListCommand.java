package dev.tieline.cli;

import dev.tieline.live.internal.channels.Listing;
import dev.tieline.live.internal.run.Survey;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Unmatched;

/** {@code live --list}, which needs no grid and no files. */
@Command(name = "live", description = "Prints the streams' channels as a measurement file to fill in.")
final class ListCommand extends Subcommand {
    @Mixin
    StreamOptions streams = new StreamOptions();

    /** So that it can be added to the command line of a run. */
    @Unmatched
    List<String> ignored = new ArrayList<>();

    @Override
    public Integer call() throws InterruptedException {
        print(
                "%s",
                Listing.of(Survey.of(streams.endpoints(), streams.request())).stripTrailing());
        spec.commandLine()
                .getErr()
                .println(
                        "tieline: fill in bus and sigma, and branch for currents and breakers. Delete the rows that you do not need: of three phases, keep only the positive sequence.");
        return Main.OK;
    }
}
