package dev.tieline.cli;

import dev.tieline.live.internal.c37.Request;
import dev.tieline.live.internal.net.Endpoint;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Option;

/** The options that say which streams to read. */
final class StreamOptions {
    @Option(
            names = "--connect",
            required = true,
            paramLabel = "HOST:PORT/IDCODE",
            description =
                    "A stream, by TCP. With udp:// in front, by UDP; listen://[ADDRESS:]PORT/IDCODE is UDP that a device sends by itself. May be repeated.")
    List<String> streams = new ArrayList<>();

    @Option(
            names = "--cfg3",
            description =
                    "Asks first for CFG-3, which has long names, scales and angle offsets. Default: CFG-2, and CFG-3 if that goes unanswered.")
    boolean third;

    @Option(
            names = "--list",
            description =
                    "Prints the streams' channels as a measurement file to fill in, and needs nothing but --connect.")
    boolean lists;

    List<Endpoint> endpoints() {
        List<Endpoint> endpoints = streams.stream().map(Endpoint::parse).toList();
        if (Set.copyOf(endpoints).size() < endpoints.size()) {
            throw new IllegalArgumentException("--connect names one stream twice: give each once");
        }
        return endpoints;
    }

    Request request() {
        return third ? Request.CFG3 : Request.CFG2;
    }
}
