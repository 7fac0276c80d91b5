package dev.tieline.cli;

import com.fasterxml.jackson.jr.ob.JSON;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Three buses of 110 kV, each with a voltage phasor: two at the station North, and one at South. Nothing is redundant, so each estimate is its reading. */
final class LiveScene {
    final Path out;
    private final Path grid;
    private final Path meters;

    LiveScene(Path folder, String north, String first) throws IOException {
        out = folder.resolve("out");
        grid = Files.writeString(folder.resolve("grid.m"), """
    mpc.version = '2';
    mpc.baseMVA = 100;
    mpc.bus = [1 3 0 0 0 0 1 1 0 110 1 1.1 0.9; 2 1 9 1 0 0 1 1 0 110 1 1.1 0.9; 3 1 9 1 0 0 1 1 0 110 1 1.1 0.9];
    mpc.gen = [1 18 0 99 -99 1 100 1 99 0];
    mpc.branch = [1 2 0.01 0.1 0 0 0 0 0 0 1 -360 360; 2 3 0.01 0.1 0 0 0 0 0 0 1 -360 360];
    """);
        StringBuilder rows = new StringBuilder("id,type,bus,sigma,station,channel\n");
        List<String> channels = List.of(north + "," + first, north + ",V2", "South,V3");
        for (int bus = 1; bus <= 3; bus++) {
            rows.append("m%1$d,vm,%1$d,0.002,%2$s\na%1$d,va,%1$d,0.05,%2$s\n".formatted(bus, channels.get(bus - 1)));
        }
        meters = Files.writeString(folder.resolve("meters.csv"), rows);
    }

    Object[] command(Object... options) {
        return Stream.concat(Stream.of("live", grid, "--measurements", meters, "--out", out), Stream.of(options))
                .toArray();
    }

    CompletableFuture<Ran> start(Object... options) {
        return Ran.aside(command(options));
    }

    /** Waits until so many frames are in the files. Two sockets are read in any order, so only this shows that a part has been taken. */
    void awaitFrames(int count) throws IOException, InterruptedException {
        while (Files.readAllLines(out.resolve("frames.csv")).size() <= count) {
            Thread.sleep(10);
        }
    }

    /** The magnitudes of a bus, by frame; NaN where it has none. */
    double[] magnitudes(int bus) throws IOException {
        return column(out.resolve("state.csv"), bus, 2);
    }

    static double[] column(Path states, int bus, int column) throws IOException {
        return Files.readAllLines(states).stream()
                .map(row -> row.split(",", -1))
                .filter(cells -> cells[1].equals("" + bus))
                .mapToDouble(cells -> cells[column].isEmpty() ? Double.NaN : Double.parseDouble(cells[column]))
                .toArray();
    }

    /** A stream's count in the summary. */
    int count(int stream, String name) throws IOException {
        Map<?, ?> live = (Map<?, ?>)
                JSON.std.mapFrom(out.resolve("summary.json").toFile()).get("live");
        return (Integer) ((Map<?, ?>) ((List<?>) live.get("streams")).get(stream)).get(name);
    }

    static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }
}
