step-face = Face
step-right_eye = Right eye
step-left_eye = Left eye

guide-hold-still = Hold still
guide-still-again = That picture did not come out. Hold still for another
guide-face = Look straight at the camera
guide-right_eye = Bring your right eye to the camera
guide-left_eye = Bring your left eye to the camera
guide-switch-to-right = This eye is already done. Now use your right eye
guide-switch-to-left = This eye is already done. Now use your left eye
guide-one-person = These pictures show different people. Use those of one person only
guide-one-eye = These pictures show different eyes. Use those of one eye only

check-face-same_person = The same person throughout
check-iris-same_person = The same eye throughout
check-face-still = The camera took the picture
check-iris-other_eye = Not the same eye twice

refusal-busy = An enrollment is under way. Finish or cancel it first.
refusal-no_enrollment = No enrollment is under way.
refusal-nothing_to_take = There is no picture to take yet.
refusal-no_source = { $step }: no camera is chosen for this step.
refusal-incomplete = { $step }: no picture has been taken.
refusal-rejected = { $step }: the picture fails a check. Retake it, or override with a reason.
refusal-same_eye = Both pictures show the same eye. Retake one of them.
refusal-nothing_captured = The enrollment holds no picture.
refusal-not_an_eye = An exception can be recorded only for an eye.
refusal-reason_missing = Give a reason.
refusal-text_too_long = The text is longer than 500 characters.

mosip-no-picture = The camera sends no picture. Check its cable
