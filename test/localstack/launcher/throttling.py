"""Names a throttled call as Step Functions does, so that retry rules match. LocalStack calls every refusal Exception."""

from botocore.exceptions import ClientError
from localstack.aws.api.stepfunctions import HistoryEventType
from localstack.services.stepfunctions.asl.component.common.error_name.custom_error_name import CustomErrorName
from localstack.services.stepfunctions.asl.component.common.error_name.failure_event import FailureEvent
from localstack.services.stepfunctions.asl.component.state.state_execution.state_task.state_task_lambda import (
    StateTaskLambda,
)


def install():
    usual_failure = StateTaskLambda._from_error

    def failure(self, env, ex):
        if not isinstance(ex, ClientError):
            return usual_failure(self, env, ex)
        name = f"Lambda.{ex.response['Error']['Code']}"
        return FailureEvent(
            env=env,
            error_name=CustomErrorName(name),
            event_type=HistoryEventType.LambdaFunctionFailed,
            event_details={"lambdaFunctionFailedEventDetails": {"error": name, "cause": str(ex)}},
        )

    StateTaskLambda._from_error = failure
