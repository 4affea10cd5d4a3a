import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.datasketches.hll.HllSketch;
import org.apache.datasketches.hll.TgtHllType;
import org.apache.datasketches.theta.CompactSketch;
import org.apache.datasketches.theta.SetOperation;
import org.apache.datasketches.theta.UpdateSketch;

/** DataSketches' side of bench/sketches.ts. It runs the case named on each line and prints [seconds, estimate]. */
public class SketchesPeer {
  static final int LG_K = 12;

  public static void main(String[] arguments) throws Exception {
    long[] longs = LongStream.range(0, Long.parseLong(arguments[0])).toArray();
    String[] texts =
        IntStream.range(0, Integer.parseInt(arguments[1])).mapToObj(id -> "%036d".formatted(id)).toArray(String[]::new);
    int parts = Integer.parseInt(arguments[2]);
    long partIds = Long.parseLong(arguments[3]);
    var thetaParts = new CompactSketch[parts];
    var hllParts = new HllSketch[parts];
    for (int part = 0; part < parts; part++) {
      long[] ids = LongStream.range(part * partIds, (part + 1) * partIds).toArray();
      thetaParts[part] = theta(ids).rebuild().compact();
      hllParts[part] = hll(ids);
    }

    var input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      DoubleSupplier work =
          switch (line) {
            case "theta longs" -> () -> theta(longs).getEstimate();
            case "theta texts" -> () -> theta(texts).getEstimate();
            case "theta union" -> () -> union(thetaParts);
            case "hll longs" -> () -> hll(longs).getEstimate();
            case "hll texts" -> () -> hll(texts).getEstimate();
            case "hll union" -> () -> union(hllParts);
            default -> throw new IllegalArgumentException(line);
          };
      long start = System.nanoTime();
      double estimate = work.getAsDouble();
      System.out.println("[" + (System.nanoTime() - start) / 1e9 + "," + estimate + "]");
    }
  }

  static UpdateSketch theta(long[] ids) {
    var sketch = UpdateSketch.builder().setLogNominalEntries(LG_K).build();
    for (long id : ids) sketch.update(id);
    return sketch;
  }

  static UpdateSketch theta(String[] ids) {
    var sketch = UpdateSketch.builder().setLogNominalEntries(LG_K).build();
    for (String id : ids) sketch.update(id);
    return sketch;
  }

  static HllSketch hll(long[] ids) {
    var sketch = new HllSketch(LG_K, TgtHllType.HLL_8);
    for (long id : ids) sketch.update(id);
    return sketch;
  }

  static HllSketch hll(String[] ids) {
    var sketch = new HllSketch(LG_K, TgtHllType.HLL_8);
    for (String id : ids) sketch.update(id);
    return sketch;
  }

  static double union(CompactSketch[] parts) {
    var union = SetOperation.builder().setLogNominalEntries(LG_K).buildUnion();
    for (var part : parts) union.union(part);
    return union.getResult().getEstimate();
  }

  static double union(HllSketch[] parts) {
    var union = new org.apache.datasketches.hll.Union(LG_K);
    for (var part : parts) union.update(part);
    return union.getEstimate();
  }
}
