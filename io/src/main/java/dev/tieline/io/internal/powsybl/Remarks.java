package dev.tieline.io.internal.powsybl;

import dev.tieline.io.internal.text.Source;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/** What is to be said of a grid file's measurements, with one warning for all those of which the same is said. */
final class Remarks {
    private final Map<String, Set<String>> ids = new TreeMap<>();

    /** Each reason continues "measurements that". */
    void leftOut(String id, String reason) {
        add(id, "measurements are left out that " + reason);
    }

    void missing(String id, String reason) {
        add(id, "measurements count as missing that " + reason);
    }

    void used(String id, String reason) {
        add(id, "measurements are used that " + reason);
    }

    private void add(String id, String remark) {
        ids.computeIfAbsent(remark, none -> new LinkedHashSet<>()).add(id);
    }

    void tell(Consumer<String> warnings) {
        ids.forEach((remark, some) -> warnings.accept(remark + ": " + Source.some(some)));
    }
}
