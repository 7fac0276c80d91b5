package dev.tieline.live.internal.channels;

import dev.tieline.live.internal.c37.DataLayout;
import dev.tieline.live.internal.c37.Station;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A station within a stream.
 *
 * @param start where its values begin among the stream's
 */
record Inlet(int stream, Station station, int start) {
    /** Those of some streams, in order; a stream without a configuration is null. */
    static List<Inlet> all(List<@Nullable DataLayout> layouts) {
        List<Inlet> inlets = new ArrayList<>();
        for (int stream = 0; stream < layouts.size(); stream++) {
            DataLayout layout = layouts.get(stream);
            for (int k = 0;
                    layout != null && k < layout.configuration.stations().size();
                    k++) {
                inlets.add(new Inlet(stream, layout.configuration.stations().get(k), layout.start(k)));
            }
        }
        return inlets;
    }

    /** A station's number is its IDCODE. */
    static Directory<Inlet> directory(List<Inlet> inlets) {
        return new Directory<>(inlets, inlet -> inlet.station.name(), inlet -> inlet.station.id());
    }

    /** Whether they are one station that several streams bring, as a concentrator and its spare do. */
    static boolean areOne(List<Inlet> inlets) {
        return inlets.stream()
                                .map(inlet -> inlet.station.id() + " " + inlet.station.name())
                                .distinct()
                                .count()
                        == 1
                && inlets.stream().map(Inlet::stream).distinct().count() == inlets.size();
    }

    /** The places of some of its channels, whose numbers count from 1. */
    static <C> Directory<Integer> channels(List<C> channels, Function<C, String> name) {
        return new Directory<>(
                IntStream.range(0, channels.size()).boxed().toList(), k -> name.apply(channels.get(k)), k -> k + 1);
    }
}
