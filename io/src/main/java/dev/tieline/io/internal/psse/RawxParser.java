package dev.tieline.io.internal.psse;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.tieline.io.internal.text.JsonErrors;
import dev.tieline.io.internal.text.Source;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

/** Reads RAWX: JSON in which each table has the names of its fields, and its rows. */
final class RawxParser {
    /** The tables that carry no power, admittance or connection. */
    private static final Pattern INERT = Pattern.compile(
            "gauss|newton|adjust|tysl|solver|.*rating.*|.*ratnam|.*droop.*|ntermdcbus|ntermdclink|loadtype|iatransfer|interface.*");

    /** The fields that RAW calls otherwise. */
    private static final Map<String, String> SYNONYMS =
            Map.of("loadid", "id", "shntid", "id", "machid", "id", "imid", "id", "dgenf", "dgenm");

    private final Source source;
    private final JsonParser json;
    private final Map<String, List<RawRecord.Part>> tables = new LinkedHashMap<>();

    private RawxParser(Source source, JsonParser json) {
        this.source = source;
        this.json = json;
    }

    static RawData read(Source source) {
        JsonFactory factory = JsonFactory.builder()
                .enable(
                        JsonReadFeature.ALLOW_TRAILING_COMMA,
                        JsonReadFeature.ALLOW_UNESCAPED_CONTROL_CHARS,
                        JsonReadFeature.ALLOW_BACKSLASH_ESCAPING_ANY_CHARACTER)
                .build();
        try (JsonParser json = factory.createParser(source.text(new ByteArrayInputStream(source.allBytes())))) {
            RawxParser parser = new RawxParser(source, json);
            json.nextToken();
            parser.members(name -> {
                if (name.equals("network")) {
                    parser.members(parser::table);
                }
            });
            return parser.data();
        } catch (JsonProcessingException e) {
            throw JsonErrors.damaged(
                    source, e.getLocation() == null ? 0 : e.getLocation().getLineNr(), e);
        } catch (IOException e) {
            throw source.error(e);
        }
    }

    private interface Member {
        void read(String name) throws IOException;
    }

    /** Visits the members of the object at hand, and skips what the visitor leaves. */
    private void members(Member visitor) throws IOException {
        expect(JsonToken.START_OBJECT);
        while (json.nextToken() == JsonToken.FIELD_NAME) {
            String name = json.currentName().toLowerCase(Locale.ROOT);
            json.nextToken();
            visitor.read(name);
            json.skipChildren();
        }
    }

    private void expect(JsonToken token) {
        if (json.currentToken() != token) {
            throw source.error(
                    line(),
                    "RAWX has " + token.asString() + " here",
                    "Check that this is a RAWX file, or export it again");
        }
    }

    private long line() {
        return json.currentTokenLocation().getLineNr();
    }

    private void table(String name) throws IOException {
        Map<String, Integer> layout = new HashMap<>();
        List<RawRecord.Part> rows = tables.computeIfAbsent(name, none -> new ArrayList<>());
        members(member -> {
            if (member.equals("fields")) {
                expect(JsonToken.START_ARRAY);
                json.nextToken();
                List<String> fields = cells();
                for (int k = 0; k < fields.size(); k++) {
                    String field = fields.get(k).toLowerCase(Locale.ROOT);
                    layout.put(SYNONYMS.getOrDefault(field, field), k);
                }
            } else if (member.equals("data")) {
                rows(layout, rows);
            }
        });
        if (layout.isEmpty() && !rows.isEmpty()) {
            throw source.error(
                    rows.get(0).line(),
                    "the table " + Source.quote(name) + " names no fields",
                    "Export the file again");
        }
    }

    /** A table of one row may leave out the outer brackets. */
    private void rows(Map<String, Integer> layout, List<RawRecord.Part> rows) throws IOException {
        expect(JsonToken.START_ARRAY);
        while (json.nextToken() != JsonToken.END_ARRAY) {
            long line = line();
            boolean bare = json.currentToken() != JsonToken.START_ARRAY;
            if (!bare) {
                json.nextToken();
            }
            List<String> cells = cells();
            if (!cells.isEmpty()) {
                rows.add(new RawRecord.Part(layout, cells, line));
            }
            if (bare) {
                return;
            }
        }
    }

    /** From the token at hand to the end of its array. */
    private List<String> cells() throws IOException {
        List<String> cells = new ArrayList<>();
        for (; json.currentToken().isScalarValue(); json.nextToken()) {
            cells.add(json.currentToken() == JsonToken.VALUE_NULL ? "" : json.getText());
        }
        expect(JsonToken.END_ARRAY);
        return cells;
    }

    private RawData data() {
        List<RawRecord.Part> header = tables.remove("caseid");
        if (header == null || header.isEmpty()) {
            source.warn(
                    0,
                    "there is no table caseid, so the base power is taken to be 100 MVA",
                    "Add the table, with the field sbase");
            header = List.of(new RawRecord.Part(Map.of(), List.of(), 0));
        }
        RawData data = new RawData(source, new RawRecord(source, header), 35);
        for (Section section : Section.values()) {
            Objects.requireNonNullElse(tables.remove(section.key), List.<RawRecord.Part>of())
                    .forEach(row -> data.add(section, List.of(row)));
        }
        tables.forEach((name, rows) -> {
            if (!rows.isEmpty() && !INERT.matcher(name).matches()) {
                source.warn(
                        rows.get(0).line(),
                        "the table " + Source.quote(name) + " is not known, and is left out",
                        "Check that it carries no power");
            }
        });
        return data;
    }
}
