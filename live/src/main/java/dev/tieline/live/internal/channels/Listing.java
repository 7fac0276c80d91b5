package dev.tieline.live.internal.channels;

import dev.tieline.io.internal.text.CsvOut;
import dev.tieline.live.internal.c37.DataLayout;
import dev.tieline.live.internal.c37.Station;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The channels of some streams, as a measurement file to fill in. */
public final class Listing {
    private final CsvOut out;
    private final Set<String> ids = new HashSet<>();

    private Listing(CsvOut out) {
        this.out = out;
    }

    public static String of(List<DataLayout> layouts) {
        List<Inlet> inlets = Inlet.all(new ArrayList<>(layouts));
        Directory<Inlet> stations = Inlet.directory(inlets);
        return CsvOut.format(out -> {
            out.row("id", "type", "bus", "branch", "value", "sigma", "unit", "station", "channel");
            Listing listing = new Listing(out);
            for (Inlet inlet : inlets) {
                Station station = inlet.station();
                boolean own = !station.name().isEmpty() && Inlet.areOne(stations.find(station.name()));
                listing.add(own ? station.name() : Directory.numbered(station.id()), station);
            }
        });
    }

    private void add(String name, Station station) {
        List<String> phasors = names(station.phasors(), Station.Phasor::name);
        for (int k = 0; k < phasors.size(); k++) {
            phasor(name, phasors.get(k), station.phasors().get(k).isCurrent());
        }
        Set<String> all = new HashSet<>(phasors);
        for (int k = 0; k < phasors.size(); k++) {
            boolean isCurrent = station.phasors().get(k).isCurrent();
            threePhases(phasors.get(k), all).ifPresent(sum -> phasor(name, sum, isCurrent));
        }
        names(station.analogs(), Station.Analog::name).forEach(analog -> row(name, analog, "", ""));
        List<String> digitals = names(station.digitals(), Station.Digital::name);
        for (int k = 0; k < digitals.size(); k++) {
            if (station.digitals().get(k).isUsed()) {
                row(name, digitals.get(k), "status", "");
            }
        }
    }

    private static <C> List<String> names(List<C> channels, Function<C, String> name) {
        Directory<Integer> directory = Inlet.channels(channels, name);
        List<String> names = new ArrayList<>();
        for (C channel : channels) {
            String own = name.apply(channel);
            names.add(!own.isEmpty() && directory.find(own).size() == 1 ? own : Directory.numbered(names.size() + 1));
        }
        return names;
    }

    /** Where two others differ from a name only in having B and C for one A. */
    private static Optional<String> threePhases(String name, Set<String> all) {
        return IntStream.range(0, name.length())
                .filter(at -> Character.toUpperCase(name.charAt(at)) == 'A')
                .mapToObj(at -> IntStream.range(0, 3)
                        .mapToObj(k -> name.substring(0, at) + (char) (name.charAt(at) + k) + name.substring(at + 1))
                        .toList())
                .filter(phases -> all.containsAll(phases) && !name.contains("+"))
                .map(phases -> String.join("+", phases))
                .findFirst();
    }

    private void phasor(String station, String channel, boolean isCurrent) {
        row(station, channel, isCurrent ? "im" : "vm", "pu");
        row(station, channel, isCurrent ? "ia" : "va", "deg");
    }

    private void row(String station, String channel, String type, String unit) {
        String id = (station + "." + channel + (type.isEmpty() ? "" : "." + type)).replaceAll("[^\\p{L}\\p{N}.]+", "_");
        if (ids.add(station + "\n" + channel + "\n" + type)) {
            String unique = id;
            for (int k = 2; !ids.add(unique); k++) {
                unique = id + "." + k;
            }
            out.row(unique, type, "", "", "", "", unit, CsvOut.text(station), CsvOut.text(channel));
        }
    }
}
