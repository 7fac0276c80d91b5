package dev.tieline.io.internal.matpower;

import dev.tieline.io.InputException;
import dev.tieline.io.internal.text.Limits;
import dev.tieline.io.internal.text.Source;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.zip.InflaterInputStream;
import us.hebi.matlab.mat.format.Mat5;
import us.hebi.matlab.mat.types.Array;
import us.hebi.matlab.mat.types.MatFile;
import us.hebi.matlab.mat.types.Sources;
import us.hebi.matlab.mat.types.Struct;

/** The tables of a MATPOWER case in MATLAB's binary format: a struct, or one variable each. */
final class MatFiles {
    private static final String MEND = "Save it again in MATLAB or Octave with save -v7";
    private static final int MATRIX = 14;
    private static final int COMPRESSED = 15;

    private MatFiles() {}

    static Map<String, Matrix> tables(Source source) {
        byte[] bytes = source.allBytes();
        if (bytes.length < 128 || bytes[7] != '5') {
            throw source.error(0, "the file is truncated, or in MATLAB's HDF5 format (-v7.3)", MEND);
        }
        try {
            checkSizes(
                    source,
                    ByteBuffer.wrap(bytes, 128, bytes.length - 128)
                            .order(bytes[126] == 'I' ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN),
                    0);
            try (MatFile file = Mat5.newReader(Sources.wrap(bytes)).readMat()) {
                Map<String, Array> variables = new HashMap<>();
                file.getEntries().forEach(entry -> variables.put(entry.getName(), entry.getValue()));
                List<Struct> cases = variables.values().stream()
                        .filter(Struct.class::isInstance)
                        .map(Struct.class::cast)
                        .filter(s -> s.getFieldNames().contains("bus"))
                        .toList();
                if (cases.size() > 1) {
                    throw source.error(0, "the file holds " + cases.size() + " cases", "Save one case a file");
                }
                cases.forEach(found -> found.getFieldNames().forEach(name -> variables.put(name, found.get(name))));
                Map<String, Matrix> tables = new HashMap<>();
                for (String name : CaseScript.FIELDS) {
                    if (variables.get(name) instanceof us.hebi.matlab.mat.types.Matrix table) {
                        source.checkUnpacked((long) table.getNumRows() * table.getNumCols());
                        tables.put(name, copy(table));
                    }
                }
                return tables;
            }
        } catch (InputException e) {
            throw e;
        } catch (IOException | RuntimeException e) {
            throw source.error(0, "the MAT file is truncated or damaged (" + e + ")", MEND);
        }
    }

    /** Walks the elements, as the reader would allocate whatever they declare. */
    private static void checkSizes(Source source, ByteBuffer elements, int depth) throws IOException {
        for (int number = 0, kind = 0; elements.remaining() >= 8; number++) {
            int type = elements.getInt();
            int size = type >>> 16 != 0 ? 0 : elements.getInt();
            if (size < 0 || size > elements.remaining() || depth > Limits.NESTING) {
                throw new EOFException("an element is larger than the file, or nested too deep");
            }
            ByteBuffer content = elements.slice(elements.position(), size).order(elements.order());
            if (type == COMPRESSED) {
                try (InputStream in = source.bounded(new InflaterInputStream(
                        new ByteArrayInputStream(content.array(), content.arrayOffset(), size)))) {
                    checkSizes(source, ByteBuffer.wrap(in.readAllBytes()).order(elements.order()), depth + 1);
                }
            } else if (type == MATRIX) {
                checkSizes(source, content, depth + 1);
            } else if (depth > 0 && number == 0 && size > 0) {
                kind = content.getInt() & 0xff;
            } else if (depth > 0 && number == 1 && kind <= 3) {
                // The dimensions of cells, structs and objects, which have an element for each.
                double count = 1;
                while (content.remaining() >= 4) {
                    count *= content.getInt();
                }
                source.checkUnpacked((long) (8 * Math.abs(count)));
            }
            int padded = type >>> 16 != 0 ? 4 : type == COMPRESSED ? size : (size + 7) / 8 * 8;
            elements.position(Math.min(elements.limit(), elements.position() + padded));
        }
    }

    private static Matrix copy(us.hebi.matlab.mat.types.Matrix table) {
        int columns = table.getNumCols();
        return new Matrix(
                table.getNumRows(),
                columns,
                IntStream.range(0, table.getNumRows() * columns)
                        .mapToDouble(i -> table.getDouble(i / columns, i % columns))
                        .toArray());
    }
}
