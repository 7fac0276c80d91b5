package dev.tieline.cli;

import dev.tieline.cli.internal.report.Summary;
import dev.tieline.io.Frame;
import dev.tieline.io.Frames;
import dev.tieline.io.ReadOptions;
import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.channels.ChannelTable;
import dev.tieline.live.internal.net.Sockets;
import dev.tieline.live.internal.run.Replay;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Files in, C37.118 out. */
@Command(
        name = "replay",
        description =
                "Sends frames from a file as C37.118 streams, once a client starts them, and ends after the last.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class ReplayCommand extends Subcommand {
    @Option(names = "--measurements", required = true, paramLabel = "FILE", description = LiveCommand.MEASUREMENTS)
    Path meterFile;

    @Option(names = "--frames", required = true, paramLabel = "FILE", description = MeterInput.FRAMES)
    Path frameFile;

    @Option(
            names = "--port",
            required = true,
            paramLabel = "[ADDRESS:]PORT",
            description = "Where to listen: on 127.0.0.1, unless an address is given. 0 is any free port.")
    String port;

    @Option(names = "--rate", paramLabel = "N", description = "Frames a second. Default ${DEFAULT-VALUE}.")
    int rate = 30;

    @Mixin
    FrameOptions timing = new FrameOptions();

    @Mixin
    GridInput input = new GridInput();

    @Override
    public Integer call() throws InterruptedException {
        if (rate < 1 || rate > Short.MAX_VALUE) {
            throw new IllegalArgumentException("--rate is from 1 to " + Short.MAX_VALUE + " frames a second");
        }
        InetSocketAddress address = Sockets.local("--port", port);
        ReadOptions options = timing.apply(input.options(this::warn), frameFile);
        ChannelTable table = input.channels(meterFile, options);
        long sent;
        long dropped;
        try (Frames frames = Frames.open(frameFile, table.measurements, options);
                Replay replay = new Replay(table, new Rate(rate), address, this::warn)) {
            print("Waiting for a client: %s", LiveCommand.connecting(replay.endpoints()));
            sent = replay.play(frames, Frame::readings);
            dropped = replay.dropped();
        }
        print(
                "Sent %s%s",
                Summary.count(sent, "frame"),
                dropped == 0 ? "" : "; readers that did not keep up missed " + Summary.count(dropped, "message"));
        return Main.OK;
    }
}
