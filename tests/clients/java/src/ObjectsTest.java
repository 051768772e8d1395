import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.aliyun.oss.model.CannedAccessControlList;
import com.aliyun.oss.model.DeleteObjectsRequest;
import com.aliyun.oss.model.GetObjectRequest;
import com.aliyun.oss.model.ListObjectsV2Request;
import com.aliyun.oss.model.ListObjectsV2Result;
import com.aliyun.oss.model.PutObjectResult;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Buckets, uploads, reads and listings, as this SDK parses them. */
class ObjectsTest extends OssTest {
    @Test
    void aBucketDescribesItselfAndIsNotDeletedWhileItHoldsAnObject() {
        store("a");
        oss.setBucketAcl(bucket, CannedAccessControlList.PublicRead);
        assertEquals(CannedAccessControlList.PublicRead, oss.getBucketAcl(bucket).getCannedACL());
        assertEquals(bucket, oss.getBucketInfo(bucket).getBucket().getName());
        assertEquals("oss-cn-hangzhou", oss.getBucketLocation(bucket));
        assertRefused("BucketNotEmpty", () -> oss.deleteBucket(bucket));
    }

    @Test
    void aLargeStreamedUploadIsStoredWhole() throws IOException {
        String content = "0123456789".repeat(300_000);
        PutObjectResult result = oss.putObject(bucket, "large", stream(content));
        assertEquals(result.getClientCRC(), result.getServerCRC());
        assertEquals(result.getETag(), oss.getSimplifiedObjectMeta(bucket, "large").getETag());
        assertEquals(content.length(), oss.headObject(bucket, "large").getContentLength());
        assertTrue(content.equals(read("large")));
    }

    @Test
    void readsHonourRangesAndConditions() throws IOException {
        store("0123456789");
        var request = new GetObjectRequest(bucket, "0123456789");
        request.setRange(2, 4);
        assertEquals("234", read(request));
        request.setMatchingETagConstraints(List.of("other"));
        assertRefused("PreconditionFailed", () -> read(request));
    }

    @Test
    void deletingEachPageBeforeTheNextSkipsNothing() {
        store("file_1", "file_1/file_2", "file_3");
        var request = new ListObjectsV2Request(bucket).withMaxKeys(2);
        for (List<String> keys : List.of(List.of("file_1", "file_1/file_2"), List.of("file_3"))) {
            ListObjectsV2Result page = oss.listObjectsV2(request);
            assertEquals(keys, keysOf(page.getObjectSummaries()));
            oss.deleteObjects(new DeleteObjectsRequest(bucket).withKeys(keys));
            request.setContinuationToken(page.getNextContinuationToken());
        }
        assertHolds();
    }
}
