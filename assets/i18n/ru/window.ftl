## Everywhere

ui-language-name = Русский
ui-decimal-point = ,
ui-key-space = Пробел
ui-cancel = Отмена
ui-close = Закрыть
ui-dismiss = Скрыть
ui-go-back = Назад
ui-try-again = Повторить
ui-understood = Понятно
ui-unknown = Неизвестно
ui-unspecified = Не указано
ui-practice = Тренировка
ui-internal-fault = Работа прервана внутренней ошибкой. Повторите попытку.
ui-write-failed = Не удалось записать файлы
ui-kilobytes = { $amount } КБ
ui-megabytes = { $amount } МБ
ui-gigabytes = { $amount } ГБ
ui-zoom-in = Увеличить
ui-zoom-out = Уменьшить

## The desk

ui-page-enroll = Съёмка
ui-page-records = Записи
ui-page-store = Хранилище
ui-page-setup = Настройка
ui-applicant-window = Окно заявителя
ui-applicant-title = Limbus: заявитель
ui-applicant-welcome = Добро пожаловать
ui-applicant-wait = Пожалуйста, подождите
ui-applicant-done = Спасибо. Съёмка окончена.
ui-drop-photo = Отпустите файл, чтобы загрузить фото
ui-drop-record = Отпустите файл, чтобы открыть запись
ui-quit-title = Выйти без сохранения?
ui-quit-deed = Стереть и выйти
ui-discard = Прервать
ui-discard-title = Прервать регистрацию?
ui-discard-text = Сделанные снимки не сохранены и будут стёрты.
ui-discard-deed = Стереть снимки
ui-step-review = Просмотр
ui-step-done = Готово
ui-standing-accepted = Принят
ui-standing-rejected = Отклонён
ui-standing-overridden = Принят вручную
ui-standing-excepted = Исключение
ui-standing-pending = Ещё не снят
ui-standing-left-out = Пропущен

## Starting

ui-start-title = Новая регистрация
ui-start-text = Станция подсказывает, что делать, и снимает сама. Перед сохранением вы просмотрите все снимки.
ui-start = Начать
ui-start-no-source = Нет камеры: шаг будет пропущен
ui-reference = Номер заявления
ui-reference-hint = Номер заявления (введите или отсканируйте)
ui-no-camera = Камера не подключена
ui-no-camera-text = Подключите камеру, и она появится здесь. А пока можно потренироваться на нарисованных кадрах или загрузить готовое фото.
ui-choose-camera = Выбрать камеру
ui-practice-start = Начать тренировку
ui-practice-leave = Закончить тренировку
ui-practice-text = На учебных кадрах нет настоящих людей. Сохранённое помечается как тренировка.
ui-source-practice = Учебные кадры
ui-source-none = Нет
ui-source-failed = Камера недоступна
ui-import = Из файла
ui-import-photo = Загрузить фото
ui-import-title = Загрузка снимка
ui-import-failed = Не удалось прочитать снимок

## Capturing

ui-live-view = Изображение с камеры, зеркально
ui-live-progress = Готовность к автоматическому снимку
ui-live-wait = Пожалуйста, подождите
ui-live-paused = Пауза
ui-polar = Развёртка радужки
ui-capture-now = Снять сейчас
ui-capture-closest = Взять лучший кадр
ui-picture-failed = Не удалось обработать снимок
ui-stuck-title = Подходящего кадра не получилось
ui-stuck-failing = Чаще всего не проходили проверки: { $checks }.
ui-stuck-check = «{ $check }» на { $percent }% кадров
ui-stuck-no-frames = Источник дал слишком мало кадров.
ui-trouble-unplugged = Камера отключена. Съёмка продолжится, когда она вернётся.
ui-trouble-stalled = Камера перестала передавать изображение
ui-trouble-busy = Камера занята другой программой
ui-trouble-bus-full = Камере не хватает пропускной способности USB
ui-trouble-no-permission = У пользователя нет доступа к камере
ui-trouble-unlit = Подсветка камеры не горит
ui-trouble-unreadable = Не удаётся прочитать источник

## Checks

ui-checks = Проверки
ui-checks-none = Измерений пока нет.
ui-quality = Качество { $score } из 100
ui-status-pass = В норме
ui-status-warn = Предупреждение
ui-status-fail = Нарушено
ui-status-unknown = Не измерено

## Review

ui-stored-picture = Снимок в том виде, в каком он будет сохранён
ui-no-picture-text = Сделайте снимок или загрузите его из файла.
ui-judging = Снимок проверяется…
ui-take = Снять
ui-retake = Переснять
ui-marks-adjust = Поправить кадр
ui-marks-done = Закончить правку
ui-marks-reset = Вернуть метки
ui-marks-hint = Перетащите метку или сдвиньте её стрелками. Макушка — верх черепа, без волос.
ui-mark-crown = Макушка
ui-mark-chin = Подбородок
ui-mark-right-eye = Центр правого глаза
ui-mark-left-eye = Центр левого глаза
ui-override = Принять вручную
ui-override-title = { $step }: принять отклонённый снимок?
ui-override-text = Снимок не прошёл эти проверки. Причина попадёт в отчёт, а регистрация будет помечена как не отвечающая требованиям.
ui-override-deed = Всё равно принять
ui-except = Исключение
ui-except-title = { $step }: снять невозможно
ui-except-text = Регистрация продолжится без этого глаза. Причина попадёт в отчёт.
ui-except-deed = Записать исключение
ui-except-missing = Глаз отсутствует
ui-except-covered = Закрыт повязкой
ui-except-closed = Не открывается
ui-except-damaged = Радужка повреждена
ui-reason = Причина
ui-reason-hint = Причина (обязательно)
ui-save = Сохранить регистрацию
ui-save-again = Сохранить ещё раз
ui-saving = Сохранение…
ui-save-failed = Не сохранено. Снимки не потеряны: устраните причину и сохраните ещё раз.

## The record's fields

ui-fields = Поля записи
ui-field-sex = Пол
ui-field-height = Рост, см
ui-field-height-fault = Нужно целое число от 30 до 255
ui-field-eye-color = Цвет глаз
ui-field-hair-color = Цвет волос
ui-field-under-11 = Младше 11 лет
ui-field-glasses = Очки
ui-field-dark-glasses = Тёмные очки
ui-field-head-covering = Головной убор
ui-field-mustache = Усы
ui-field-beard = Борода
ui-field-right-patch = Повязка на правом глазу
ui-field-left-patch = Повязка на левом глазу
ui-field-medical-eyes = Глаза закрыты по медицинской причине
ui-field-medical-face = Лицо искажено болезнью или травмой
ui-field-confirmed = Все признаки сверены со снимком
ui-settle-title = Что видно на портрете?
ui-settle-text = Эти признаки попадут в запись, только когда вы сверите их со снимком.
ui-settle-deed = Подтвердить и сохранить
ui-absence-title = Некоторое время в кадре никого не было
ui-absence-text = Убедитесь, что на всех снимках один человек.
ui-strangers = На этих файлах разные люди
ui-kiosk-stranger = В кадре оказался другой человек, поэтому снимки стерты. Начните заново.
ui-field-hint = Похоже, на снимке есть: { $property }
ui-sex-female = Женский
ui-sex-male = Мужской
ui-color-black = Чёрный
ui-eyes-blue = Голубой
ui-eyes-brown = Карий
ui-eyes-gray = Серый
ui-eyes-green = Зелёный
ui-eyes-multicolored = Разноцветный
ui-eyes-pink = Розовый
ui-hair-bald = Нет волос
ui-hair-blond = Светлый
ui-hair-brown = Каштановый
ui-hair-gray = Седой
ui-hair-white = Белый
ui-hair-red = Рыжий

## Done

ui-done-title = Регистрация сохранена
ui-done-text = Она подписана, зашифрована и записана на диск.
ui-done-practice = Она подписана, зашифрована и записана на диск с пометкой «тренировка».
ui-done-files = Файлы
ui-done-warnings = В записи вошло не всё
ui-next-person = Следующий
ui-plain-files = Сохранить без шифрования
ui-plain-files-title = Сохранение записей без шифрования
ui-plain-files-written = Записи сохранены без шифрования
ui-print-sheet = Лист для печати

## Choosing a file

ui-chooser-up = На уровень выше
ui-chooser-path = Имя или путь
ui-chooser-file-hint = Выберите файл выше или введите путь
ui-chooser-folder-hint = Оставьте пустым для папки выше или введите новую
ui-chooser-open = Открыть
ui-chooser-use-folder = Выбрать эту папку
ui-chooser-empty = Здесь нечего выбрать

## The store

ui-store-opening = Открывается хранилище…
ui-store-unopened = Не удаётся открыть хранилище
ui-key-title = Создан локальный ключ
ui-store-title = Сохранённые регистрации
ui-store-counts = Всего: { $stored } · Выгружено: { $exported } · { $size }
ui-store-empty = Хранилище пусто
ui-store-empty-text = Здесь появится каждая сохранённая регистрация.
ui-store-saved-at = Сохранено
ui-store-id = Номер регистрации
ui-store-receipt = Код квитанции
ui-store-search = Поиск
ui-store-search-hint = Номер заявления, код квитанции или дата: 2026-12-31
ui-store-not-found = Ничего не найдено
ui-store-not-found-text = Стёртые регистрации и скрытые номера заявлений найти нельзя.
ui-store-mistyped = Если это код квитанции, в одной из его цифр ошибка.
ui-store-void = Аннулировать
ui-store-voided = Регистрация аннулирована и стёрта.
ui-void-title = Аннулировать эту регистрацию?
ui-void-text = Здесь она будет стёрта, а центр узнает об этом из журнала. Причина хранится в журнале открыто, поэтому не указывайте имён.
ui-store-is-exported = Выгружено
ui-store-is-delivered = Доставлено
ui-store-damaged = Хранилище повреждено. Выгрузите его сейчас: все целые регистрации будут спасены.
ui-delivery-done = Всё отправлено
ui-delivery-stopped = Отправка не идёт
ui-delivery-waiting = К отправке: { $count }
ui-delivery-waiting-since = К отправке: { $count }, с { $since }
ui-delivery-trouble = Ничего не потеряно, регистрацию можно продолжать. Отправка в центр не удалась:
ui-store-only-here = Только здесь
ui-store-verify = Проверить
ui-store-export = Выгрузить
ui-store-export-title = Выгрузка зашифрованных пакетов
ui-store-purge = Очистить
ui-store-progress = Выполнено { $done } из { $total }
ui-store-job-failed = Работа не закончена, её можно повторить
ui-store-no-problems = Готово, нарушений нет
ui-store-problems = Найдено нарушений: { $count }
ui-store-more-problems = Полный список выводит «limbus store verify».
ui-store-verified = Проверено пакетов: { $first }. Проверено записей журнала: { $second }.
ui-store-exported = Записано пакетов: { $first }. Уже было в папке: { $second }.
ui-store-purged = Стёрто: { $first }. Оставлено, так как не выгружено: { $second }.
ui-purge-title = Очистка старых регистраций
ui-purge-text = Стираются только выгруженные регистрации. Отменить это нельзя.
ui-purge-days = Старше, в днях
ui-purge-days-fault = Нужно целое число дней.
ui-purge-count = Будет стёрто: { $erased }. Останется, так как не выгружено: { $kept }.
ui-purge-deed = Стереть навсегда

## Setup

ui-cameras = Камеры
ui-cameras-looking = Поиск камер…
ui-cameras-look-again = Искать снова
ui-which-camera = Какую камеру использовать?
ui-which-camera-text = Несколько камер подходят одинаково. Выбор запомнится, изменить его можно в настройках.
ui-which-camera-use = Использовать эти камеры
ui-passed-depth = Не выбрана: это датчик глубины
ui-passed-login = Не выбрана: похожа на датчик входа по лицу, а не на камеру для радужки
ui-passed-monochrome = Не выбрана: возможно, она монохромная
ui-passed-undescribed = Не выбрана: у другой камеры есть свой профиль
ui-passed-not-usb = Не выбрана: подключена не по USB и не имеет профиля
ui-passed-pixels = Не выбрана: у другой камеры больше пикселей
ui-passed-tie = Другая камера подходит так же хорошо
ui-cameras-automatic = Выбрать автоматически
ui-choice-failed = Не удалось применить или запомнить выбор
ui-profile-title = Требования и записи
ui-profile = Профиль
ui-profile-locked = Чтобы сменить профиль, сохраните или прервите текущую регистрацию.
ui-store-folder = Папка
ui-store-keys = Ключи шифрования
ui-store-local-key = Ключ на этом компьютере. При краже компьютера он не защищает.
ui-calibrate = Калибровать
ui-calibrate-practice = Учебная калибровка
ui-calibrated = Откалибрована
ui-uncalibrated = Не откалибрована

## The kiosk

ui-kiosk-welcome = Снимки для документа
ui-kiosk-choose-language = Чтобы начать, выберите язык
ui-kiosk-closed = Киоск не работает
ui-kiosk-ask-staff = Пожалуйста, обратитесь к сотруднику.
ui-consent-title = Прежде чем начать
ui-consent-face-and-eyes = Мы снимем ваше лицо и, крупным планом, глаза. Это биометрические данные.
ui-consent-face = Мы снимем ваше лицо. Это биометрические данные.
ui-consent-eyes = Мы снимем ваши глаза крупным планом. Это биометрические данные.
ui-consent-kept = Сначала вы увидите снимки. Если вы их оставите, они будут зашифрованы и сохранены для вашего заявления.
ui-consent-erased = Если вы откажетесь или уйдёте, снимки будут стёрты.
ui-consent-prepare = Снимите очки, смотрите прямо и не открывайте рот.
ui-consent-agree = Даю согласие
ui-consent-decline = Отказаться
ui-kiosk-step = { $number } из { $count }: { $step }
ui-kiosk-stuck = Снимок не получился
ui-kiosk-stuck-text = Попробуйте ещё раз или обратитесь к сотруднику.
ui-kiosk-review = Оставить эти снимки?
ui-kiosk-keep = Оставить и завершить
ui-kiosk-save-failed = Не удалось сохранить снимки. Повторите или обратитесь к сотруднику.
ui-kiosk-done = Спасибо
ui-kiosk-done-text = Ваши снимки сохранены под номером:
ui-kiosk-print = Напечатать фото
ui-kiosk-printing = Фотографии отправлены на принтер.
ui-kiosk-print-failed = Не удалось напечатать. Обратитесь к сотруднику.
ui-kiosk-finish = Завершить
ui-kiosk-still-there = Вы ещё здесь?
ui-kiosk-erasing-in = Через { $seconds } с всё будет стёрто, и киоск начнёт сначала.
ui-kiosk-still-here = Я здесь

## Calibration

ui-calibration = Калибровка
ui-calibration-view = Изображение с камеры
ui-calibration-chart = Мишень
ui-calibration-card = Серая карта
ui-calibration-chart-text = Напечатайте мишень в натуральную величину. Закрепите её там, где будут глаза, прямо перед камерой.
ui-calibration-card-text = Держите серую карту на месте лица так, чтобы она закрывала середину кадра.
ui-calibration-distance = Расстояние до объектива, мм (необязательно)
ui-calibration-frames = Измерено кадров: { $count }
ui-calibration-save = Сохранить результат
ui-calibration-saved = Калибровка сохранена
ui-calibration-target = Мишень для печати
ui-calibration-target-saved = Мишень сохранена. Печатайте без масштабирования.

## The record viewer

ui-record-open = Открыть запись
ui-record-none = Что внутри записи
ui-record-none-text = Откройте или перетащите сюда запись лица или радужки либо файл паспорта DG2 или DG4, чтобы увидеть поля, снимки и ошибки.
ui-record-reading = Чтение записи…
ui-record-unreadable = Не удалось прочитать запись
ui-record-conforms = Соответствует
ui-record-does-not-conform = Не соответствует
ui-record-picture = Снимок
ui-record-an-eye = Глаз, сторона не указана
ui-record-3d = Трёхмерные данные
ui-record-findings = Замечания: { $count }
ui-record-no-findings = Запись прошла все испытания на соответствие.
ui-record-finding = Ожидалось: { $expected }; найдено: { $found }, байт { $offset }.
ui-record-more-findings = Остальные выводит «limbus validate».

## Print sheets

ui-print = Напечатать
ui-print-text = Копии портрета в натуральную величину, с метками реза. Сохранённый лист не шифруется.
ui-print-size = Размер фото
ui-print-2x2 = 2 × 2 дюйма
ui-paper = Бумага
ui-paper-4x6 = Фотобумага 10 × 15 см
ui-paper-a4 = A4
ui-paper-letter = Letter
ui-print-pdf = Сохранить PDF
ui-print-png = Сохранить PNG
ui-print-save-title = Сохранение листа для печати
ui-print-working = Лист готовится…
ui-print-sent = Лист отправлен на принтер
ui-print-saved = Лист сохранён. Печатайте без масштабирования.
ui-print-failed = Лист не получился
ui-print-no-lp = Для печати нужна команда CUPS «lp», но её не удалось запустить: { $cause }
ui-print-soft = При этом размере у портрета меньше 300 точек на дюйм: он выйдет нерезким.
ui-print-unfit = При этом размере портрет не проходит проверки: { $checks }

## Units of the checks

ui-unit-percent = проценты
ui-unit-degrees = градусы
ui-unit-px = пкс
ui-unit-px-mm = пикселей на мм
ui-unit-lp-mm = пар линий на мм
ui-unit-m = м
ui-unit-mm = мм
ui-unit-nm = нм
ui-unit-db = дБ
ui-unit-ev = EV
ui-unit-cielab = единицы CIELAB
ui-unit-days = дни
ui-unit-bits = биты
ui-unit-bytes = байты
ui-unit-gray-levels = уровни серого
ui-unit-faces = лица
ui-unit-eye-distances = расстояния между глазами
ui-unit-ratio = отношение
ui-unit-share = доля
ui-unit-score = оценка
ui-unit-strength = выраженность
ui-unit-evidence = выраженность признака
ui-unit-flag = 1 — да, 0 — нет
ui-unit-share-of-texture-that-differs = доля различий в рисунке
