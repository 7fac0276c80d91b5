package dev.tieline.io.internal.powsybl;

import com.powsybl.triplestore.api.PropertyBag;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** All that the files of a CGMES grid say of one object. A field goes by its name without the class, as in timeStamp. */
final class CimObject {
    /** One statement. A reference's text is its address. */
    record Field(String file, PropertyBag row) {
        String text() {
            return row.getOrDefault("value", "").strip();
        }

        /** The name of an enumeration's constant. */
        String constant() {
            return afterDot(text());
        }

        String reference() {
            return row.getId("value");
        }
    }

    final String id;
    private final Map<String, List<Field>> fields = new HashMap<>();

    private CimObject(String id) {
        this.id = id;
    }

    /** The objects of a class by their ids, in order. Operators' parts may share files, so an object may be in several. */
    static Map<String, CimObject> all(List<CgmesRecords> parts, String type) {
        Map<String, CimObject> all = new TreeMap<>();
        String query = "SELECT DISTINCT * WHERE { ?it a cim:" + type + " . GRAPH ?file { ?it ?field ?value } }";
        for (CgmesRecords part : parts) {
            for (PropertyBag row : part.query(query)) {
                all.computeIfAbsent(row.getId("it"), CimObject::new)
                        .fields
                        .computeIfAbsent(afterDot(row.getOrDefault("field", "")), none -> new ArrayList<>(1))
                        .add(new Field(row.getOrDefault("file", ""), row));
            }
        }
        return all;
    }

    private static String afterDot(String text) {
        return text.substring(text.lastIndexOf('.') + 1);
    }

    List<Field> every(String name) {
        return fields.getOrDefault(name, List.of());
    }

    Optional<Field> field(String name) {
        return every(name).stream().findFirst();
    }

    /** That in the same file as another, if there is one: each file of a series may restate the object. */
    Optional<Field> beside(Field other, String name) {
        return every(name).stream()
                .filter(field -> field.file.equals(other.file))
                .findFirst()
                .or(() -> field(name));
    }

    /** Empty if the field is. */
    String constant(String name) {
        return field(name).map(Field::constant).orElse("");
    }
}
