## Checks

check-calibration-pixel_aspect = Pixel aspect
check-calibration-aspect_uncertainty = Uncertainty of the aspect
check-calibration-resolution = Pixel resolution
check-calibration-optical_resolution = Optical resolution
check-calibration-sharpening = Sharpening
check-calibration-distortion = Distortion
check-calibration-coverage = Target's reach in the frame
check-calibration-noise = Signal to noise
check-calibration-white_balance = Color cast

## Why a frame was of no use

calibration-too-large = The picture is over 50 megapixels. Use the mode that the station captures in.
calibration-no-chart = No calibration target is in view. Stand the printed target where the eyes will be, in focus and evenly lit.
calibration-no-square = The dots are in view, but not the black square with the dots around it. Bring the square to the middle.
calibration-not-flat = The dots do not lie on a flat sheet. Glue the target to something stiff, and do not move it.
calibration-overexposed = The target is overexposed. Dim the light or shorten the exposure.
calibration-underexposed = The target is too dark. Add light or lengthen the exposure.
calibration-changed = This picture differs from the earlier ones in size, target or distance. Keep all three the same.
calibration-no-gray-card = No gray card is in view. Cover the middle of the picture with it, evenly lit.
calibration-no-color = White balance needs a color camera.

## Advice

calibration-pixel-aspect = The pixels are not square. Check both rulers on the print, then choose a camera mode that does not stretch the picture.
calibration-tilted = The pixel aspect cannot be told from the target's tilt. Turn the target square to the camera, or give its distance from the lens.
calibration-resolution = There are too few pixels to a millimeter. Move the camera closer, or choose a larger mode or a longer lens.
calibration-focus = Fine detail is lost. Focus the lens on the target, and clean it.
calibration-sharpening = The camera sharpens its pictures, which flatters the optical resolution. Turn its sharpness control down.
calibration-distortion = The lens bends straight lines. Use a longer lens from farther away.
calibration-coverage = The dots cover too little of the frame to show distortion. Measure once with the target closer, then again at the working distance.
calibration-noise = The picture is noisy. Add light, and lower the camera's gain.
calibration-too-warm = The picture is too yellow or red. Lower the camera's white balance temperature, or use lamps of 4500 to 6500 K.
calibration-too-cool = The picture is too blue. Raise the camera's white balance temperature, and shut out daylight.
calibration-tinted = The picture has a green or purple cast. Use lamps of one kind, and keep colored surfaces away.
calibration-stand-upright = The optical resolution needs the target upright: its square must look slightly slanted.
calibration-two-frames = Signal to noise needs two frames or more of a target that does not move, without JPEG compression.
