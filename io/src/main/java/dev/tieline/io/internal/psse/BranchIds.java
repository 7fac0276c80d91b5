package dev.tieline.io.internal.psse;

import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Gives branches ids such as L-1-2-A, from their buses and circuit. They are the ones that PowSyBl gives, even to a circuit that comes twice. */
final class BranchIds {
    private static final String SPARE = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";

    private final Map<String, Integer> circuits = new HashMap<>();
    private final Set<String> ids = new HashSet<>();

    String of(RawRecord branch, String kind, String... busFields) {
        int[] buses = Arrays.stream(busFields).mapToInt(branch::busNumber).toArray();
        String stem = Arrays.stream(buses).mapToObj(bus -> "-" + bus).collect(Collectors.joining("", kind, "-"));
        String circuit = branch.text("ckt", "1");
        Arrays.sort(buses);
        int copies = circuits.merge(Arrays.toString(buses) + circuit, 1, Integer::sum) - 1;
        if (copies == 0 && ids.add((stem + circuit).strip())) {
            return (stem + circuit).strip();
        }
        for (int k = Math.max(0, copies - 1); k < SPARE.length(); k++) {
            String id = stem + circuit.charAt(0) + SPARE.charAt(k);
            if (ids.add(id)) {
                branch.warn(
                        "an earlier branch has the same buses and circuit; both count, and this one is " + id,
                        "Give it a circuit of its own, or delete it");
                return id;
            }
        }
        throw branch.error(
                "ckt", "is the circuit of too many branches between these buses", "Give each a circuit of its own");
    }
}
