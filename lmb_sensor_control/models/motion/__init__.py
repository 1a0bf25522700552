"""How targets move: the motion models, and the forecast that is made with them.

Start with `MotionModel` in `base.py`. A new built-in model gets a file here, an entry in
`motion_model` below, and its name among the `choices` of `MotionParameters.model`. One that
switches between several modes derives from `SwitchingModel`. Whatever looks ahead in time does so
through `Forecast`, and so works with either kind.
"""

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.motion.base import KINEMATICS, ExtraState, MotionModel
from lmb_sensor_control.models.motion.constant_velocity import ConstantVelocity
from lmb_sensor_control.models.motion.forecast import Forecast
from lmb_sensor_control.models.motion.pedestrian import Pedestrian
from lmb_sensor_control.models.motion.switching import SwitchingModel
from lmb_sensor_control.models.motion.turn import CoordinatedTurn, coordinated_turn
from lmb_sensor_control.parameters.tracking import MotionParameters
from lmb_sensor_control.plugins import build

__all__ = [
    "ExtraState",
    "Forecast",
    "MotionModel",
    "SwitchingModel",
    "coordinated_turn",
    "motion_model",
]


def motion_model(parameters: MotionParameters) -> MotionModel:
    """The model that `motion.model` names."""
    models = {
        "constant-velocity": ConstantVelocity,
        "coordinated-turn": CoordinatedTurn,
        "pedestrian": Pedestrian,
    }
    model: MotionModel = build("motion.model", parameters.model, models, parameters)
    if (named := KINEMATICS.stop + len(model.extra_states())) != model.dimension:
        raise InputError(
            f"motion.model: {parameters.model} has the dimension {model.dimension}, but x, y, vx, "
            f"vy and its extra_states are {named} entries"
        )
    return model
