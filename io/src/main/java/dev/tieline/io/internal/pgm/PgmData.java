package dev.tieline.io.internal.pgm;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The components of one scenario, by their ids. Immutable. */
final class PgmData {
    static final List<String> BRANCHES =
            List.of("line", "link", "transformer", "generic_branch", "three_winding_transformer");
    static final List<String> APPLIANCES = List.of("source", "sym_load", "asym_load", "sym_gen", "asym_gen");
    static final List<String> VOLTMETERS = List.of("sym_voltage_sensor", "asym_voltage_sensor");
    static final List<String> WATTMETERS = List.of("sym_power_sensor", "asym_power_sensor");
    static final List<String> AMMETERS = List.of("sym_current_sensor", "asym_current_sensor");

    /** The other types: the first two, and those that an estimate has no use for. */
    private static final List<String> OTHERS =
            List.of("node", "shunt", "fault", "transformer_tap_regulator", "voltage_regulator");

    /** What places a component, which no update can change. */
    private static final Pattern PLACING =
            Pattern.compile("(from_|to_)?node(_[123])?|measured_.*|u_rated|angle_measurement_type");

    private static final Pattern KNOWN = Pattern.compile(PLACING.pattern()
            + "|id|(from_|to_)?status(_[123])?|[rxcgbu][123]|tan1|k|theta|sn(_[123])?|[up]k(_[123]{2})?(_min|_max)?|[ip]0|clock(_1[23])?|tap_(side|pos|min|max|nom|size)"
            + "|[pq]_specified|(u|i|p|q|power)(_angle)?_(measured|sigma)");

    private final Map<Integer, Element> byId;
    private final Map<String, List<Integer>> idsByType;

    private PgmData(Map<Integer, Element> byId, Map<String, List<Integer>> idsByType) {
        this.byId = byId;
        this.idsByType = idsByType;
    }

    static boolean isKnown(String attribute) {
        return KNOWN.matcher(attribute).matches();
    }

    static PgmData of(List<Element> elements) {
        PgmData data = new PgmData(new HashMap<>(), new HashMap<>());
        for (Element element : elements) {
            if (Stream.of(BRANCHES, APPLIANCES, VOLTMETERS, WATTMETERS, AMMETERS, OTHERS)
                    .noneMatch(types -> types.contains(element.type()))) {
                throw element.error(
                        "Tieline has no model of this component",
                        "Give it as one that is balanced, such as a line, or leave it out");
            }
            if (data.byId.put(element.id(), element) != null) {
                throw element.error("another component has its id");
            }
            data.idsByType
                    .computeIfAbsent(element.type(), type -> new ArrayList<>())
                    .add(element.id());
        }
        return data;
    }

    /** An update without an id is that of the component with its place among those of its type. */
    PgmData updated(List<Element> updates) {
        Map<Integer, Element> next = new HashMap<>(byId);
        Map<String, Integer> counts = new HashMap<>();
        for (Element update : updates) {
            int place = counts.merge(update.type(), 1, Integer::sum) - 1;
            List<Integer> ids = idsByType.getOrDefault(update.type(), List.of());
            Element old = update.values().containsKey("id")
                    ? next.get(update.id())
                    : place < ids.size() ? next.get(ids.get(place)) : null;
            if (old == null || !old.type().equals(update.type())) {
                throw update.error("the grid has no such component", "Give the grid that the batch was made for");
            }
            for (String attribute : update.values().keySet()) {
                if (PLACING.matcher(attribute).matches() && update.optional(attribute) != old.optional(attribute)) {
                    throw update.error(attribute + " cannot be updated");
                }
            }
            next.put(old.id(), old.updated(update));
        }
        return new PgmData(next, idsByType);
    }

    List<Element> all(List<String> types) {
        return types.stream()
                .flatMap(type -> idsByType.getOrDefault(type, List.of()).stream())
                .map(id -> Objects.requireNonNull(byId.get(id)))
                .toList();
    }

    /** The component that an attribute names, which must have one of some types. */
    Element named(Element by, String attribute, List<String> types) {
        Element found = byId.get(by.whole(attribute));
        if (found == null || !types.contains(found.type())) {
            throw by.error(attribute + " " + by.whole(attribute) + " is no " + String.join(" or ", types));
        }
        return found;
    }

    Element node(Element by, String attribute) {
        return named(by, attribute, List.of("node"));
    }
}
